import warnings

import pytest

from libfiles.errors import InputError
from libfiles.reading import read_document, read_table, text_encoding, unpacking
from libfiles.reading.encoding import GuessedEncodingWarning

FOREIGN = {
    "windows-1250": "Plzeň Přerov Děčín Čáslav Cheb-Háječek Třebíč Mělník Jičín Bečov Kroměříž "
    "Łódź Poznań Gdańsk Wrocław Elbląg Dębica Kęty Oświęcim Żary Ełk Piła Łeba Świnoujście "
    "Wał żuraw Győr Gödöllő Braşov Constanţa Bacău Čakovec Perković Đakovo Trenčín Šaľa "
    "PÓŁNOC PLZEŇ",
    "shift-jis": "東京 新大阪 京都 津 柏 呉 灘 鳳 森 蕨 三田 奈良 品川 JR奈良 さくら ユーカリが丘 "
    "ﾄｳｷｮｳ 名古屋 博多 上野 横浜 熱海 米原 嵐山",
    "windows-1251": "Уфа Омск Москва",
    "cp1254": "Eskişehir",
    "gbk": "北京 上海",
    "euc-kr": "서울 부산",
    "iso-8859-2": "Benešov Oświęcim",
    "cp850": "Köln Zürich",
}
FOREIGN_NAMES = [(encoding, name) for encoding, names in FOREIGN.items() for name in names.split()]
PLAIN = (
    "Zürich|Köln Süd|Gießen|Málaga|Besançon|Nîmes|Malmö|¿Qué tal?|St John’s|KING’S|"
    "Line A–B|Évry|5 ‰|“A”|m³|Nº 5|£5|20 °C|L’Écluse"
)
DOUBTFUL = (
    "Genève|Liège|Sète|Alès|Bodø|Ås|Å|Næstved|Tønsberg|Logroño|São Bento|Guimarães|Forlì|"
    "Cantù|Mataró Vallès|Angoulême|Bœuf|Hveragerði"
)


@pytest.fixture(params=["table", "document"])
def names(request, tmp_path):
    def read(encoding, *names):
        path = tmp_path / "file.toml"
        if request.param == "table":
            path.write_bytes("\n".join(["name,km", *(f"{n},1" for n in names)]).encode(encoding))
            return [row.text("name") for row in read_table(path, ["name"])]
        lines = [f'n{number} = "{name}"' for number, name in enumerate(names)]
        path.write_bytes("\n".join(["# Names", *lines]).encode(encoding))
        return list(read_document(path).data.values())

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield read


@pytest.mark.parametrize(("encoding", "name"), FOREIGN_NAMES)
def test_one_name_in_another_code_page_asks_for_it_and_then_comes_out_right(names, encoding, name):
    with pytest.raises(InputError, match=r"line 3: .*--encoding"):
        names(encoding, "Ash", name)
    with text_encoding(encoding):
        assert names(encoding, "Ash", name) == ["Ash", name]


def test_the_refusal_shows_what_each_encoding_would_give(names):
    with pytest.raises(InputError, match="--encoding windows-1250 gives 'Łódź Kaliska'"):
        names("cp1250", "Łódź Kaliska")
    with pytest.raises(InputError, match="--encoding shift-jis gives '品川'"):
        names("cp932", "品川")


@pytest.mark.parametrize("name", PLAIN.split("|"))
def test_western_text_that_reads_one_way_needs_no_word(names, name):
    assert names("cp1252", name) == [name]


@pytest.mark.parametrize("name", DOUBTFUL.split("|"))
def test_western_text_that_reads_two_ways_says_what_was_assumed(names, name):
    with pytest.warns(GuessedEncodingWarning, match="assumed to be Windows-1252.*--encoding"):
        assert names("cp1252", name) == [name]
    with text_encoding("windows-1252"):
        assert names("cp1252", name) == [name]


def test_a_name_that_could_be_western_is_not_garbled_silently(names):
    with pytest.warns(GuessedEncodingWarning, match="gives 'Telè'"):
        names("cp1250", "Telč")


@pytest.mark.parametrize("piece_bytes", [8, 1000])
def test_one_odd_name_does_not_spoil_a_western_file(names, piece_bytes, monkeypatch):
    monkeypatch.setattr(unpacking, "PIECE_BYTES", piece_bytes)
    stations = ["Bodø", "Tønsberg", "Røa", "Lillestrøm"]
    with pytest.warns(GuessedEncodingWarning):
        assert names("cp1252", *stations) == stations


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_unicode_files_are_read_as_they_are_beside_the_others(names, encoding):
    with text_encoding("windows-1250"):
        assert names(encoding, "Łódź", "東京", "IAȘI") == ["Łódź", "東京", "IAȘI"]


def test_the_wrong_encoding_is_refused_where_that_shows(names):
    with text_encoding("shift-jis"), pytest.raises(InputError, match="not text in shift-jis"):
        names("cp1250", "Telč")


@pytest.mark.parametrize("name", ["klingon", "base64", "unicode_escape", "cp037", ""])
def test_only_a_text_encoding_can_be_named(name):
    with pytest.raises(InputError, match="--encoding: found"), text_encoding(name):
        pass
