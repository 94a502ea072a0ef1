"""This module serves a network's lessons as a file, and checks the commands that change them."""

from fastapi import APIRouter, HTTPException, Response

from busbridge.alerts.closures.declared import check_closure
from busbridge.alerts.lessons.model import LessonFile
from busbridge.board.api.networks import known_network
from busbridge.board.source import BoardSource
from busbridge.errors import InputError
from busbridge.messages.commands import LoadLessons, Teach, WithdrawLesson
from busbridge.messages.lessons import Teaching


def lesson_routes(source: BoardSource) -> APIRouter:
    routes = APIRouter(tags=["lessons"])

    @routes.get("/networks/{network_id}/lessons", response_model=LessonFile)
    def get_lessons(network_id: str) -> Response:
        """The lessons in force, as the file that `--lessons` takes."""
        text = LessonFile(lessons=tuple(_teaching(source, network_id).in_force().values())).text()
        headers = {"Content-Disposition": f'attachment; filename="lessons-{network_id}.json"'}
        return Response(text, media_type="application/json", headers=headers)

    return routes


def check_lessons(action: Teach | WithdrawLesson | LoadLessons, source: BoardSource, network_id: str) -> None:
    if isinstance(action, LoadLessons):
        for lesson in action.lessons:
            try:
                for closure in lesson.closures:
                    check_closure(known_network(source, network_id), closure)
            except InputError as error:
                raise InputError(f"lesson “{lesson.text[:60]}”", error.cause) from None
    elif isinstance(action, Teach) and action.alert_id not in _teaching(source, network_id).offers:
        raise HTTPException(409, "The alert has no recent decision to learn from. Decide it first.")
    elif isinstance(action, WithdrawLesson) and action.name not in _teaching(source, network_id).in_force():
        raise HTTPException(409, "There is no such lesson. It may have just been withdrawn.")


def _teaching(source: BoardSource, network_id: str) -> Teaching:
    """An empty file must not be saved in place of lessons that have only not been read yet."""
    known_network(source, network_id)
    if (teaching := source.view().teaching.get(network_id)) is None:
        raise HTTPException(503, "The network's state has not been read yet. Try again.")
    return teaching
