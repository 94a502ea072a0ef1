"""This module defines the lists that hold a language's words, as railways use them in alerts."""

from typing import Annotated

from pydantic import Field

from busbridge.settings.base import Section

Phrases = tuple[Annotated[str, Field(pattern=r"\w")], ...]


class Wording(Section):
    """Wording is a language's phrases by what they say, blind to case and accents. `a|b`: either word;
    `a?`: optional; `*`: any letters; `...`: up to four words; `<any>`: more of the same clause."""

    no_trains: Phrases = ()
    """Trains do not run: "suspended"."""
    not_stopping: Phrases = ()
    """Trains pass the stations that follow: "skips"."""
    closed: Phrases = ()
    """A station, or something in it, is shut."""
    express: Phrases = ()
    """Trains skip the local stations of the stretch that follows."""
    buses: Phrases = ()
    """Buses cover a stretch, which may be longer than the closure."""
    beside_trains: Phrases = ()
    """Those `buses` phrases that are also said of buses that run beside the trains."""
    no_buses: Phrases = ()
    """Replacement buses cannot run, or cannot reach a place."""
    trains_too: Phrases = ()
    """Trains are certainly running, so any buses are beside them: "allow extra time"."""
    running: Phrases = ()
    """Trains do run on a stretch."""
    only_running: Phrases = ()
    """Trains run on a stretch and nowhere else."""
    only: Phrases = ()
    """Beside a `running` phrase or its stretch, makes it `only_running`."""
    in_sections: Phrases = ()
    """Trains run on each of the stretches that follow, and not between them."""
    ending: Phrases = ()
    """Trains go no further than a station: "terminate"."""
    calling: Phrases = ()
    """Trains do call at the stations that follow."""
    suspect: Phrases = ()
    """May be an outage, so a person should look: "rerouted"."""
    lesser: Phrases = ()
    """Delays and other changes that strand nobody."""
    routine: Phrases = ()
    """Everyday matters. A stretch in a sentence with none of these, and no other phrase, goes to review."""
    all_clear: Phrases = ()
    """The outage is over."""
    harmless: Phrases = ()
    """Looks like one of the others and is not: "no change to service"."""
    advice: Phrases = ()
    """Tells riders of another way, and so says nothing of these trains: "use"."""
    resumption: Phrases = ()
    """Introduces the time at which trains are expected back."""
    negations: Phrases = ()
    """Words that put a harmless phrase in doubt, unless a longer phrase accounts for them."""
    facilities: Phrases = ()
    """Things other than trains and stations that get closed or suspended."""
    causes: Phrases = ()
    """Introduces the cause, whose place need not be the closure's."""
    some_trains: Phrases = ()
    """Only a few trains are meant, or another operator's."""
    one_train: Phrases = ()
    """One train is meant, here and in the sentences that follow: "the 07:15"."""
    one_track: Phrases = ()
    """Trains run both ways on one track, so that a closed track or platform stops none."""
    qualifiers: Phrases = ()
    """In the clause of an outage, leaves in doubt whether it is of all trains: "most", "express"."""
    plain: Phrases = ()
    """Words that change nothing in an outage's clause. If any are given, an unknown one is a review."""
    stays_open: Phrases = ()
    """The station is open, or trains run as usual, whatever else is closed."""
    elsewhere: Phrases = ()
    """Beside a `stays_open` phrase, says that other places are meant: "the rest"."""
    ahead: Phrases = ()
    """Before an `all_clear` phrase, says that the end is still to come: "will"."""
    maybe: Phrases = ()
    """It is not certainly happening: it may, or it did."""
    conditions: Phrases = ()
    """Anywhere in a sentence, makes what it says depend on something: "if", "would"."""
    courtesies: Phrases = ()
    """Begins like a condition, and only addresses the rider: "if you"."""
    past: Phrases = ()
    """It happened, and is over: "could not"."""
    blocked: Phrases = ()
    """Those `no_trains` phrases that are said of the track, so that the fault's stretch is the closure's."""
    still: Phrases = ()
    """The outage goes on, whatever else is over."""
    halted: Phrases = ()
    """Those `no_trains` phrases after which "at A" is where the trouble lies, not a closed station."""
    whole_line: Phrases = ()
    """The outage is of the whole line."""
    outright: Phrases = ()
    """Means the whole line in an alert that names no place at all: "service suspended"."""
    between: Phrases = ()
    """Opens a stretch."""
    from_: Phrases = Field(default=(), alias="from")
    """May open a stretch, or a time."""
    to: Phrases = ()
    """Joins the ends of a stretch that opens with `from`."""
    and_: Phrases = Field(default=(), alias="and")
    """Joins the ends of a stretch, or the stations of a list."""
    via: Phrases = ()
    """Opens a station that tells which way a stretch goes."""
    at: Phrases = ()
    """Opens a list of stations."""
    near: Phrases = ()
    """Gives a place, but no extent: "near"."""
    beyond: Phrases = ()
    """Opens the last station that has trains."""
    same_place: Phrases = ()
    """Points back to a stretch that another sentence gave: "between these stations"."""
    partly: Phrases = ()
    """Only some part of the line is meant."""
    towards: Phrases = ()
    """Opens the name of a direction."""
    origins: Phrases = ()
    """Opens the station that trains come from: "trains from"."""
    vehicles: Phrases = ()
    """The words for trains and their service."""
    station: Phrases = ()
    """The word for a station."""
    platform: Phrases = ()
    """The word for a platform."""
    line: Phrases = ()
    """The word for a line."""
    prepositions: Phrases = ()
    """Words that `...` never spans, so that "no bikes on trains" is not "no ... trains"."""
    this: Phrases = ()
    """Words that, before the word for a station, mean the one that the alert tags."""
    articles: Phrases = ()
    """Small words that a station's name may gain or lose."""
    fillers: Phrases = ()
    """Words that may stand between a station and "closed"."""
    verbs: Phrases = ()
    """Words that end a cause, and `<any>`, in a language that puts no comma there."""
    before_names: Phrases = ()
    """Words that a text may put before a name that the timetable has without: "Avenida"."""
    quarters: Phrases = ()
    """Words that, after a station's name, make it another's: "North"."""
    icons: Phrases = ()
    """Words that stand for a picture after a station's name."""
    times: Phrases = ()
    """Words of time, which are never stations. A language's months and weekdays are added."""
    breaks: Phrases = ()
    """Words that begin a new statement: "but"."""


class TimeWords(Section):
    """Time words are a language's phrases that say when."""

    months: Annotated[Phrases, Field(max_length=12)] = ()
    """From January, each with its short forms: "january|jan"."""
    days: Annotated[Phrases, Field(max_length=7)] = ()
    """From Monday, each with its short forms."""
    from_: Phrases = Field(default=(), alias="from")
    """Opens a start."""
    since: Phrases = ()
    """Opens a start that has passed."""
    until: Phrases = ()
    """Opens an end."""
    to: Phrases = ()
    """Opens an end only after a start."""
    now: Phrases = ()
    """The outage has begun, whatever later day is named: "currently"."""
    today: Phrases = ()
    """The day on which the alert was written."""
    tomorrow: Phrases = ()
    """The day after that."""
    in_two_days: Phrases = ()
    """The day after tomorrow."""
    tonight: Phrases = ()
    """The evening and night of the day of writing."""
    weekend: Phrases = ()
    """Saturday and Sunday."""
    weekdays: Phrases = ()
    """Monday to Friday."""
    next: Phrases = ()
    """Beside a weekday, rules out today."""
    recurring: Phrases = ()
    """The hours or weekdays repeat: "nightly"."""
    morning: Phrases = ()
    """The hours before noon."""
    afternoon: Phrases = ()
    """The hours after noon."""
    evening: Phrases = ()
    """The late hours of a day."""
    all_day: Phrases = ()
    """The hours that are given for another day do not hold on this one."""
    one_night: Phrases = ()
    """The two days that follow are the halves of one night."""
    noon: Phrases = ()
    """12:00."""
    midnight: Phrases = ()
    """The end of a day."""
    first_train: Phrases = ()
    """The start of the day's service."""
    last_train: Phrases = ()
    """The end of the day's service."""
    open_ended: Phrases = ()
    """There is no end: "until further notice"."""
    oclock: Phrases = ()
    """Makes the number before it an hour of the day."""
    before_hour: Phrases = ()
    """Makes the number after it an hour of the day."""
    before_day: Phrases = ()
    """Makes the number after it a day of the month."""
    minutes: Phrases = ()
    """The unit of a length of time in minutes."""
    hours: Phrases = ()
    """The same in hours."""
    estimate: Phrases = ()
    """The end is only expected."""
    unclear: Phrases = ()
    """Limits the outage to times that cannot be worked out: "selected nights"."""
    exceptions: Phrases = ()
    """Takes times out of those given: "except", "selected nights"."""
    edges: Phrases = ()
    """Stands before a month or a year: "end", "mid"."""
    lengths: Phrases = ()
    """A length of days or weeks, which is not worked out: "for two weeks"."""
    asides: Phrases = ()
    """Opens a time that is not the outage's: "updated"."""
    labels: Phrases = ()
    """Marks a sentence as giving the outage's time: "dates"."""


class CauseWords(Section):
    """Cause words are a language's phrases that say why. Of several kinds found, the first here wins."""

    accident: Phrases = ()
    """A person hit, a collision or a derailment."""
    medical_emergency: Phrases = ()
    """A rider taken ill."""
    strike: Phrases = ()
    """Industrial action."""
    demonstration: Phrases = ()
    """A protest or a march."""
    police_activity: Phrases = ()
    """Trespass, security, or the police at work."""
    weather: Phrases = ()
    """Snow, flood, wind or heat."""
    other_cause: Phrases = ()
    """Fire, smoke, an obstacle."""
    technical_problem: Phrases = ()
    """A fault of trains, signals, power or track."""
    construction: Phrases = ()
    """Building works."""
    maintenance: Phrases = ()
    """Repairs and upkeep."""
    special_event: Phrases = ()
    """An event that draws crowds."""
    holiday: Phrases = ()
    """A public holiday."""
    planned: Phrases = ()
    """It was announced ahead."""
    unplanned: Phrases = ()
    """Works that were not: "emergency"."""


class Language(Section):
    """A language is the words that alerts are read by. One with a built-in's code adds to it."""

    name: str = ""
    """As `check` should call it."""
    common: str = ""
    """Frequent words, with spaces between, by which it is recognised. Those of its phrases count too."""
    capital_nouns: bool = False
    """Nouns have capitals, so a capital is no sign of a name."""
    dotted_dates: bool = False
    """ "12.03" is a date, not a time of day."""
    counts: str = ""
    """The numbers from one upwards, with spaces between."""
    shortened: str = ""
    """Words whose point does not end a sentence, with spaces between."""
    shorthand: dict[str, str] = {}
    """Words, and what to read them as: `svc = "service"`."""
    wording: Wording = Wording()
    when: TimeWords = TimeWords()
    cause: CauseWords = CauseWords()
