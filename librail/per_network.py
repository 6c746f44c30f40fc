"""A network never changes, so what follows from one is worked out once."""

from collections.abc import Callable
from functools import lru_cache, partial, wraps
from typing import Any, Concatenate, Final, ParamSpec, TypeVar

from libfiles.recent import Recent
from librail.network import Network

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_NETWORKS: Final = 4
MOST_RESULTS: Final = 512  # Of one function on one network.

_remembered: Final = Recent[Network, dict[object, Any]](MOST_NETWORKS)


def per_network(
    function: Callable[Concatenate[Network, Arguments], Result],
) -> Callable[Concatenate[Network, Arguments], Result]:
    """Remembers a function's results. It must not warn, and nobody may change a result."""

    @wraps(function)
    def remembering(
        network: Network, /, *arguments: Arguments.args, **named: Arguments.kwargs
    ) -> Result:
        functions = _remembered.get(network, dict)
        if function not in functions:
            functions[function] = lru_cache(MOST_RESULTS)(partial(function, network))
        result: Result = functions[function](*arguments, **named)
        return result

    return remembering
