from time import perf_counter

import pytest

from libnet.link import Picture
from libnet.messages import Prompt, PromptKind
from libui.display import Gesture, Key, Pointer
from libui.offscreen import render
from libui.prompt import PromptDisplay
from tests.still_link import StillLink

SCALE = Prompt("s", PromptKind.SCALE, "Effort", "How much?", ("None", "All"), 0, 100, 5)
NUMBER = Prompt("n", PromptKind.NUMBER, "Speed", high=400)
CHOICE = Prompt("c", PromptKind.CHOICE, "Mode", choices=("Manual", "Cruise"))


def shown(prompt):
    sent = []
    display = PromptDisplay(StillLink(None, Picture(prompt=prompt), on_command=sent.append))
    render(display, 800, 450)
    display.page._opened_s -= 1.0
    return display, sent


def work(display, *words):
    for word in words:
        if word.isalpha():
            display.on_key(Key(word, at_s=perf_counter()))
        else:
            display.on_text(word)


@pytest.mark.parametrize(
    ("prompt", "words", "answers"),
    [
        (SCALE, ["enter"], []),
        (SCALE, ["right", "right", "enter", "left", "enter"], [(55, "")]),
        (NUMBER, ["12,55", "backspace", "enter"], [(12.5, "")]),
        (NUMBER, ["401", "enter"], []),
        (CHOICE, ["3", "enter", "2", "enter"], [(1, "Cruise")]),
        (Prompt("blank", PromptKind.TEXT, ""), ["enter"], []),
    ],
    ids=["no default", "only once", "decimal comma", "out of range", "by number", "a blank"],
)
def test_keys_give_one_answer_and_only_one_that_was_offered(prompt, words, answers):
    display, sent = shown(prompt)
    work(display, *words)
    assert [(command.value, command.text) for command in sent] == answers


def test_the_mouse_chooses_the_step_that_is_drawn_under_it():
    display, sent = shown(SCALE)
    for box in (display.page.targets[20], display.page.button):
        x, y = box.centre
        display.on_pointer(Pointer(Gesture.PRESS, x, 450 - y, at_s=perf_counter()))
    assert [(command.target, command.value) for command in sent] == [("s", 100)]


def test_a_key_meant_for_the_train_does_not_answer_a_prompt_that_has_just_come():
    sent, pressed_s = [], perf_counter()
    page = Picture(prompt=Prompt("t", PromptKind.TEXT, "Read this"))
    display = PromptDisplay(StillLink(None, page, on_command=sent.append))
    display.on_key(Key("enter", at_s=pressed_s + 0.2))
    assert sent == []


def test_a_break_cannot_be_cut_short():
    display, sent = shown(Prompt("b", PromptKind.TEXT, "Break", wait_s=600))
    display.update(perf_counter() + 400)
    work(display, "enter")
    assert sent == []
    display.update(perf_counter() + 600)
    work(display, "enter")
    assert len(sent) == 1


def test_free_text_is_taken_as_typed_and_is_still_there_after_going_back():
    first = Prompt("t", PromptKind.FREE_TEXT, "Comments")
    display, sent = shown(first)
    work(display, "Zu spät, 2×!x", "backspace", "pageup", "enter")
    for prompt, key in ((SCALE._replace(can_go_back=True), "pageup"), (first, "enter")):
        display._link.picture.prompt = prompt
        display.page._opened_s -= 1.0
        work(display, key)
    assert [(command.action, command.target, command.text) for command in sent] == [
        ("answer", "t", "Zu spät, 2×!"), ("go_back", "s", ""), ("answer", "t", "Zu spät, 2×!"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("pressed_s", "answer_s"),
    [(3.3, 0.28), (2.0, -1.0), (None, 30.0)],
    ids=["hit", "early", "none"],
)
def test_a_reaction_is_timed_from_the_frame_that_showed_the_counter(pressed_s, answer_s):
    sent, trial = [], Prompt("r", PromptKind.REACTION, "Test", low=-3, high=30, wait_s=3)
    page = PromptDisplay(StillLink(None, Picture(prompt=trial), on_command=sent.append)).page
    opened_s = page._opened_s
    for frame_s in (1.0, 3.01, 3.2, 33.1):
        if pressed_s and pressed_s < frame_s:
            page.on_key(Key("enter", at_s=opened_s + 1.5))
            page.on_key(Key("space", at_s=opened_s + pressed_s))
        page.update(opened_s + frame_s)
        page.shown(opened_s + frame_s + 0.01)
    assert [command.value for command in sent] == [pytest.approx(answer_s)]
