"""Adds the board and its API to the service's web application."""

from fastapi import FastAPI

from busbridge.board.source import BoardSource
from busbridge.plan.model import Plan
from busbridge.settings.board import BoardSettings


def add_board(app: FastAPI, source: BoardSource, settings: BoardSettings) -> None:
    @app.get("/api/v1/plans")
    def plans() -> dict[str, list[Plan]]:
        return {"plans": list(source.view().plans)}
