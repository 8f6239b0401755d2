"""The journal's header as its corrections leave it, and what a new correction must record."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from rampit_schemas.api.commands import CorrectHeader
from rampit_schemas.clock import marked
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.header import (
    HEADER_FIELDS,
    HeaderCorrected,
    HeaderValue,
    HeaderValues,
    JobHeaderCorrected,
)
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import Ground, Job, PitDesign
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_events import HeaderCorrection

JOB_HEADER = "job_header_corrected"
Values = dict[str, HeaderValue]
Headed = TypeVar("Headed", PitDesign, SiteConfig)


def values_of(job: Job, ground: Ground) -> Values:
    return {name: getattr(job if name in Job.model_fields else ground, name) for name in HEADER_FIELDS}


def correct_header(pit: Pit, begun: PitDesign, of_job: Sequence[Record]) -> None:
    """A field that was corrected for this pit alone is left out of the whole job's corrections.

    It starts from the design as it was `begun`, since a later one may have copied a corrected header.
    """
    own = [record for record in pit.entries if isinstance(record.body, HeaderCorrected)]
    if own or of_job or (pit.design.job, pit.design.ground) != (begun.job, begun.ground):
        values = values_of(begun.job, begun.ground)
        its_own = {name for record in own for name, new in vars(record.body)["values"] if new is not None}
        shared, of_all = _corrected({name: values[name] for name in values.keys() - its_own}, of_job)
        values, of_pit = _corrected(values | shared, own)
        pit.design, pit.header_corrections = _with_values(pit.design, values), [*of_all, *of_pit]


def corrected_site(site: SiteConfig, of_job: Iterable[Record]) -> SiteConfig:
    """As if `site.toml` had been edited to agree with the corrections of the whole job's header."""
    return _with_values(site, _corrected(values_of(site.job, site.ground), of_job)[0])


def asked_values(command: CorrectHeader, site: Callable[[], SiteConfig], of_job: Sequence[Record]) -> Values:
    """The command's own, or else the site's, so far as they have not been corrected."""
    if given := command.model_dump(include=set(HEADER_FIELDS), exclude_none=True):
        return given
    today = corrected_site(site(), of_job)
    return {
        name: value for name, value in values_of(today.job, today.ground).items() if value not in (None, "")
    }


def pit_correction(command: CorrectHeader, asked: Values, pit: Pit) -> HeaderCorrected:
    has = values_of(pit.design.job, pit.design.ground)
    if not (new := {name: value for name, value in asked.items() if value != has[name]}):
        raise RefusedError("header.same")
    values = HeaderValues.model_validate(new)
    return HeaderCorrected(values=values, author=command.author, reason=command.reason)


def job_correction(
    command: CorrectHeader, asked: Values, given: Iterable[Values], of_job: Sequence[Record]
) -> JobHeaderCorrected:
    """`given` are the headers of the site and its pits, before the earlier corrections `of_job`."""
    held = [_corrected(values, of_job)[0] for values in given]
    replaces = {
        name: old
        for name, new in asked.items()
        if (old := tuple(dict.fromkeys(each[name] for each in held if each[name] != new)))
    }
    if not replaces:
        raise RefusedError("header.same")
    values = HeaderValues.model_validate({name: asked[name] for name in replaces})
    return JobHeaderCorrected(values=values, replaces=replaces, author=command.author, reason=command.reason)


def header_changes(fix: HeaderCorrection) -> Phrase:
    return phrase("header.changes", changes=field_changes(fix.old, fix.new), reason=fix.reason)


def header_notes(pit: Pit) -> Iterator[tuple[Phrase, Phrase]]:
    """A label and a value for each correction, to stand under the header's own lines."""
    for fix in pit.header_corrections:
        at = marked(fix.time, fix.time_doubtful)
        yield phrase("header.corrected", at=at, author=fix.author), header_changes(fix)


def field_changes(old: Mapping[str, object], new: Mapping[str, object]) -> tuple[Phrase, ...]:
    """Of a header's fields or a shift's, each with its old value."""
    return tuple(
        phrase("header.change", field=phrase(f"header.{name}"), old=_shown(old[name]), new=_shown(value))
        for name, value in new.items()
        if value != old[name]
    )


def field_values(values: Mapping[str, object]) -> tuple[Phrase, ...]:
    return tuple(
        phrase("header.value", field=phrase(f"header.{k}"), value=_shown(v)) for k, v in values.items()
    )


def _shown(value: object) -> Phrase:
    if isinstance(value, tuple):
        return phrase("header.any_of", values=tuple(map(_shown, value)))
    if isinstance(value, bool):
        return phrase("header.yes" if value else "header.no")
    if value in (None, ""):
        return phrase("header.blank")
    return phrase("header.words" if isinstance(value, str) else "journal.figure", value=value)


def _corrected(values: Values, records: Iterable[Record]) -> tuple[Values, list[HeaderCorrection]]:
    corrections = []
    for record in records:
        fix = record.body
        assert isinstance(fix, HeaderCorrected | JobHeaderCorrected)
        new = {
            name: value
            for name, value in fix.values
            if value is not None
            and values.get(name, value) != value
            and (isinstance(fix, HeaderCorrected) or values[name] in fix.replaces.get(name, ()))
        }
        if new:
            old = {name: values[name] for name in new}
            corrections.append(
                HeaderCorrection(
                    entry=record.hash,
                    time=record.time,
                    time_doubtful=record.time_doubtful,
                    author=fix.author,
                    reason=fix.reason,
                    old=old,
                    new=new,
                )
            )
            values = values | new
    return values, corrections


def _with_values(headed: Headed, values: Values) -> Headed:
    job, ground = ({name: values[name] for name in part.model_fields} for part in (Job, Ground))
    parts = {"job": headed.job.model_copy(update=job), "ground": headed.ground.model_copy(update=ground)}
    return headed.model_copy(update=parts)
