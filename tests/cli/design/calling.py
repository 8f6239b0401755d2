import json

from typer.testing import CliRunner

from rampit.main import build_app


def design(*words):
    return CliRunner().invoke(build_app(), ["design", *map(str, words)], catch_exceptions=False)


def facts(*words, lang="en"):
    done = design(*words, "--json", "--lang", lang)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def flat(output):
    return " ".join(output.split())
