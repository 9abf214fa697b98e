"""The flag --certificate, which writes a Coq proof of a plan and checks it if Coq is installed."""

from collections.abc import Sequence
from pathlib import Path

import click

from latepower._audit.coq.certificate import MODULE, certificate_text
from latepower._audit.coq.certificate.check import check_certificates
from latepower._audit.coq.certificate.hints import hints_for
from latepower._audit.coq.certificate.promise import Promise, promise_of
from latepower._audit.coq.certificate.statement import last_step
from latepower._audit.coq.compiler import HOW_TO_INSTALL, missing_tool
from latepower._audit.coq.export import HOW_TO_BUILD, certificate_files
from latepower._cli.output import deliver_folder
from latepower._cli.progress import progress_of
from latepower._errors import InputError
from latepower._planning.result import Plan
from latepower._text import paragraph, printable, quoted

_MOST_PLANS = 10
_ANSWERS = {"n": "N", "power": "the power", "mdes": "the effect", "compliance": "compliance"}


def write_certificate(plans: Sequence[Plan], folder: Path) -> list[Promise]:
    if len(plans) > _MOST_PLANS:
        raise InputError(
            f"`certificate` takes at most {_MOST_PLANS} designs, and these flags give {len(plans)}"
        )
    promises = [promise_of(plan) for plan in plans]
    deliver_folder(certificate_files({MODULE: certificate_text(promises)}), folder)
    return promises


def build_certificate(promises: Sequence[Promise], folder: Path) -> int:
    """Check the certificate with Coq and print the result. Return 1 if Coq rejects it, else 0."""
    theorem, missing = quoted(folder / f"{MODULE}.v", 200), missing_tool()
    if missing:
        _say(
            f"The certificate is in {theorem}. It is not checked yet, because {missing} was not "
            f"found. {HOW_TO_INSTALL}. Then run this in that folder: {HOW_TO_BUILD}"
        )
        return 0
    with progress_of("Checking with Coq") as progress:
        accepted, errors = check_certificates(folder, [MODULE], progress)
    if not accepted:
        _say(f"Coq rejects the certificate in {theorem}. {printable(' '.join(errors))}")
        return 1
    _say(f"Coq accepts the certificate in {theorem}.")
    for promise in promises:
        _say(_meaning(promise))
    return 0


def _meaning(promise: Promise) -> str:
    text = f"In the theorem, {_ANSWERS[promise.question]} is {promise.answer:.15g}"
    if promise.question != "n":
        text += ", which is the answer rounded in the safe direction"
    if promise.variant.student:
        return f"{text}. {last_step(promise, hints_for(promise))}"
    return (
        f"{text}. Coq proves that every trial with these inputs has a large-sample power of at "
        f"least {promise.design.power:g}."
    )


def _say(text: str) -> None:
    click.echo(paragraph(text), err=True)
