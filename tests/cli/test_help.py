import re
import shlex
import subprocess
import sys

import pytest
import typer
from typer.core import TyperGroup
from typer.testing import CliRunner

from rampit.main import COMMANDS, build_app
from rampit_journal.migrations import FORMATS
from rampit_schemas import VERSION
from rampit_schemas.texts import LANGUAGES, catalogue

# What is typed or named in Latin letters in Russian too.
LATIN = "rampit toml json csv gz db pem token schedule site rig office ca backups journal tcp socket"
TYPED = "view command last channel value done total PostgreSQL Ctrl"


@pytest.fixture(autouse=True)
def no_locale(monkeypatch):
    for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)


def rampit(line):
    as_run = {"prog_name": "rampit", "terminal_width": 78}  # what Typer makes of a terminal of 80 columns
    return CliRunner().invoke(build_app(), shlex.split(line), catch_exceptions=False, **as_run)


def walk(command, path=(), parent=None):
    context = command.make_context("rampit", [], parent, resilient_parsing=True)
    yield " ".join(path), command
    for name in command.list_commands(context) if isinstance(command, TyperGroup) else ():
        yield from walk(command.get_command(context, name), (*path, name), context)


EVERY = dict(walk(typer.main.get_command(build_app())))


def examples_in(output):
    return re.findall(r"^ +(rampit [a-z].*)", re.sub(r" \\\n +", " ", output.split("--help", 1)[1]), re.M)


def parse(example):
    """Parses as the program does, short of running it. Gives the command's path."""
    (name, *words), context, path = shlex.split(example), None, []
    command = typer.main.get_command(build_app())
    while isinstance(command, TyperGroup):
        context = command.make_context(name, [], context)
        name, command, words = command.resolve_command(context, words)
        path.append(name)
    command.make_context(name, words, context)
    return " ".join(path)


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("path", EVERY)
def test_every_help_is_whole_fits_80_columns_and_has_examples_that_parse(path, lang):
    done = rampit(f"{path} --help --lang {lang}")  # a missing text is a KeyError that names it
    assert (done.exit_code, done.stderr) == (0, "")
    assert max(map(len, done.stdout.splitlines())) < 80
    flags = {flag for each in EVERY[path].params for flag in each.opts if flag.startswith("--")}
    assert flags <= set(re.findall(r"^  (--[\w-]+)", done.stdout, re.M))
    shown = [parse(example) for example in examples_in(done.stdout)]
    if path:
        assert [each[: len(path)] for each in shown] == [path]
    else:
        assert [each.split()[0] for each in shown] == [name for names in COMMANDS.values() for name in names]


@pytest.mark.parametrize("path", EVERY)
def test_no_english_is_left_in_the_russian_help(path):
    output = re.sub(r" \\\n +", " ", rampit(f"--lang ru {path} --help").stdout)
    prose = re.sub(r"--[\w-]+( [a-z]\S*)?|rampit [a-z].*", "", output)
    choices = [str(choice) for each in EVERY[path].params for choice in each.type_descriptor.choices or ()]
    allowed = {*LATIN.split(), *TYPED.split(), *choices, *re.findall(r"\w+", " ".join(EVERY))}
    assert set(re.findall(r"\b[A-Z]?[a-z]{3,}\b", prose)) - allowed == set()
    assert set(re.findall(r"\b[A-Z_]{3,}\b", prose)) & set(catalogue("help")) == set()


def test_no_text_is_kept_for_a_command_or_an_option_that_is_gone():
    assert (
        set(catalogue("help_examples")) == set(catalogue("help_commands")) - {"rampit"} == set(EVERY) - {""}
    )
    known = {
        " ".join([*path.split()[:depth], each.opts[0] if each.opts[0][0] == "-" else each.metavar])
        for path, command in EVERY.items()
        for each in command.params
        for depth in range(3)
    }
    assert set(catalogue("help_options")) - known == {"--help"}


@pytest.mark.parametrize("path", [path for path in EVERY if re.match("design (?!site)", path)])
def test_the_calculations_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "layers.csv").write_text(
        "thickness_m,density_t_m3,modulus_mpa,collapse_strain,collapse_kpa,tip_kpa,shaft_kpa\n"
        "30,1.9,8,0.01,200,2000,20\n"
    )
    assert rampit(catalogue("help_examples")[path]["en"].removeprefix("rampit")).exit_code == 0


@pytest.mark.parametrize(
    ("line", "locale", "first"),
    [
        ("--help", {}, "Usage"),
        ("--lang ru --help", {}, "Вызов"),
        ("export --lang ru --help", {}, "Вызов"),
        ("export --help --lang=ru", {}, "Вызов"),
        ("record --lang ru note --help", {}, "Вызов"),
        ("--lang ru export --lang en --help", {}, "Usage"),
        ("export --help -- --lang ru", {}, "Usage"),
        ("export --help", {"LANG": "ru_RU.UTF-8"}, "Вызов"),
        ("export --help", {"LANG": "en_GB.UTF-8", "LC_MESSAGES": "ru_RU.UTF-8"}, "Вызов"),
        ("export --help", {"LANG": "ru_RU.UTF-8", "LC_ALL": "C"}, "Usage"),
        ("export --help --lang en", {"LC_ALL": "ru_RU.UTF-8"}, "Usage"),
    ],
)
def test_the_option_chooses_the_language_and_then_the_locale(line, locale, first, monkeypatch):
    for name, value in locale.items():
        monkeypatch.setenv(name, value)
    assert rampit(line).stdout.startswith(f"{first}: rampit ")


@pytest.mark.parametrize(
    ("line", "title"),
    [
        ("--lang ru design zone", "Уплотнённая зона"),
        ("design --lang=ru zone", "Уплотнённая зона"),
        ("--lang ru design zone --lang en", "Compacted zone"),
    ],
)
def test_a_language_given_before_the_command_is_the_commands(line, title):
    assert rampit(f"{line} --diameter-m 1").stdout.splitlines()[0] == title


@pytest.mark.parametrize(
    ("line", "english", "russian"),
    [
        ("exprot", "No such command 'exprot'. Did you mean export", "«exprot». Может быть, export"),
        ("token drop", "No such command 'drop'.", "нет команды «drop»."),
        ("--nothing", "No such option: --nothing.", "нет ключа --nothing."),
        ("run site --lnag", "Did you mean --lang?", "Может быть, --lang?"),
        ("run", "Missing argument 'SITE'.", "не указан аргумент ПЛОЩАДКА."),
        ("export site", "Missing option '--out'.", "не указан ключ --out."),
        ("replay t.csv --mass-t 5", "Choose from: rope, carriage.", "значения: rope, carriage."),
        ("run site more '\x1b[2J'", "extra argument(s) (more ?[2J)", "лишние аргументы: more ?[2J."),
        ("export site --out", "'--out' requires an argument", "после ключа --out нужно значение."),
        ("import a b --no-swap-axes=1", "does not take a value", "--no-swap-axes указывают без значения."),
        ("demo --seed x", "a whole number is needed, not 'x'", "--seed: нужно целое число, а не «x»."),
        ("demo --pits 0", "at least 1, is needed, not '0'", "не меньше 1, а не «0»."),
        ("office o --port 70000", "0 to 65535", "от 0 до 65535, а не «70000»."),
        ("replay t.csv --mass-t 5,5", "not '5,5'", "нужно число с точкой, например 1.5, а не «5,5»."),
        ("calibrate site --step zero", "'zero' is not one of tare, span", "position, lag, а не «zero»."),
        ("run site --lang de", "'de' is not one of ru, en", "возможны ru, en, а не «de»."),
    ],
)
def test_a_usage_error_names_its_cause_in_the_language(line, english, russian):
    for lang, first, cause in (("en", "Usage: ", english), ("ru", "Вызов: ", russian)):
        done = rampit(f"--lang {lang} {line}")
        assert (done.exit_code, done.stdout) == (2, "")
        assert done.stderr.startswith(first)
        assert cause in done.stderr.splitlines()[-1]


def test_a_path_that_may_not_be_read_is_a_usage_error(tmp_path, monkeypatch):
    monkeypatch.setattr("os.access", lambda *_: False)  # the superuser may read anything
    done = rampit(f"--lang ru journal {tmp_path}")
    assert (done.exit_code, "ПЛОЩАДКА: нет прав на чтение" in done.stderr) == (2, True)


@pytest.mark.parametrize("line", ["", "--lang en", "record", "design", "token"])
def test_with_no_command_it_shows_the_help_and_fails(line):
    done = rampit(line)
    assert (done.exit_code, done.stdout, done.stderr) == (2, "", rampit(f"{line} --help").stdout)


def test_the_version_and_the_journal_format():
    assert rampit("--version").stdout == f"rampit {VERSION}, journal format {FORMATS[-1]}\n"
    assert rampit("--version --lang ru").stdout == f"rampit {VERSION}, формат журнала {FORMATS[-1]}\n"


@pytest.mark.parametrize("line", ["--help", "--lang ru --help", "--version"])
def test_the_help_and_the_version_load_no_command_and_nothing_heavy(line):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import rampit.__main__"
    done = subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True, check=True)
    loaded = set(done.stdout.splitlines()[-1].decode().split())
    assert "typer" in loaded
    assert not {"rampit.commands", "pydantic", "numpy", "sqlalchemy", "textual", "fastapi"} & loaded
