"""This module defines the settings of the dispatcher's board."""

from pydantic import Field, SecretStr

from busbridge.settings.base import FilePath, Section


class BoardSettings(Section):
    """These settings say who may use the board, and when it warns."""

    token: SecretStr | None = None
    """Lets its holder give commands, which are off without one. Set it in the environment."""
    token_file: FilePath | None = None
    """A file that holds `token`."""
    read_token: SecretStr | None = None
    """Once set, the page, the API and the exports need this token or `token`. It allows no commands."""
    read_token_file: FilePath | None = None
    """A file that holds `read_token`."""
    owner_silent_s: float = Field(default=60, gt=0)
    """The board warns when the instance that plans for a network has not reported for this long."""
    show_ended_min: float = Field(default=60, ge=0, le=10080)
    """How long an incident stays on the page after it has ended."""
