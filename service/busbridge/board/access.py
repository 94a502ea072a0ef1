"""This module decides who may read the board, and who may give commands."""

import re
import secrets
from pathlib import Path
from typing import Annotated

from fastapi import Depends, HTTPException
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import SecretStr

from busbridge.errors import InputError
from busbridge.files.text import read_text
from busbridge.settings.board import BoardSettings

Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]
CHALLENGE = {"WWW-Authenticate": "Bearer"}


class Access:
    """This holds the board's tokens, and checks a request's against them."""

    def __init__(self, settings: BoardSettings) -> None:
        self._token = _token("board.token", settings.token, settings.token_file)
        self._read_token = _token("board.read_token", settings.read_token, settings.read_token_file)

    @property
    def commands_on(self) -> bool:
        return self._token is not None

    def may_command(self, bearer: Bearer) -> bool:
        return _matches(bearer, self._token)

    def may_read(self, bearer: Bearer) -> bool:
        return self._read_token is None or _matches(bearer, self._read_token) or self.may_command(bearer)

    def is_wrong(self, token: str) -> bool:
        bearer = HTTPAuthorizationCredentials(scheme="Bearer", credentials=token)
        return not (_matches(bearer, self._token) or _matches(bearer, self._read_token))

    def require_reader(self, bearer: Bearer) -> None:
        if not self.may_read(bearer):
            raise HTTPException(401, "Reading the board needs a token.", CHALLENGE)

    def require_dispatcher(self, bearer: Bearer) -> None:
        if not self.commands_on:
            raise HTTPException(403, "Commands are off until board.token is set.")
        if not self.may_command(bearer):
            raise HTTPException(401, "Commands need the dispatcher's token.", CHALLENGE)


def _token(name: str, given: SecretStr | None, file: Path | None) -> SecretStr | None:
    """An empty token is refused: taken for unset, it would silently open a private board."""
    if given is not None and file is not None:
        raise InputError(name, f"set either it or {name}_file, not both")
    text = read_text(file) if file else given.get_secret_value() if given is not None else None
    if text is None:
        return None
    if not re.fullmatch(r"[!-~]+", text.strip()):
        raise InputError(file or name, "a token is one word of ASCII letters, digits and punctuation")
    return SecretStr(text.strip())


def _matches(bearer: HTTPAuthorizationCredentials | None, token: SecretStr | None) -> bool:
    if bearer is None or token is None:
        return False
    return secrets.compare_digest(bearer.credentials.encode(), token.get_secret_value().encode())
