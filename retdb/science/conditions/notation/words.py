"""What words mean in the description of a program.

Model: a word is a cue to the part that a nearby quantity plays, or it names whose quantity that is,
or it changes the meaning beyond what a program can hold. Plain words do none of these. Any other
word is unknown, and casts doubt on a quantity that nothing else vouches for.
"""

import re
from enum import Enum, auto
from functools import lru_cache


class Cue(Enum):
    INITIAL = auto()
    FINAL = auto()
    HOLD = auto()
    RAMP = auto()
    FROM = auto()
    TO = auto()
    UNTIL = auto()
    REACH = auto()
    WITHIN = auto()
    THEN = auto()
    AFTER = auto()
    BEFORE = auto()
    TOTAL = auto()
    RUN = auto()
    RESPECTIVELY = auto()
    WHICH_ONE = auto()  # Points at a step in a way that is not followed: "each", "second".
    OVEN = auto()
    PROGRAM = auto()
    TEMPERATURE = auto()
    DEVICE = auto()  # Has a temperature of its own.
    PROGRAMMED_DEVICE = auto()  # Has steps of its own.
    SETTING = auto()  # Has numbers and times of its own, but no temperature.
    COOLING = auto()
    NEGATION = auto()
    CHOICE = auto()
    VAGUE = auto()
    REPEAT = auto()
    UNIT = auto()
    PLAIN = auto()
    UNKNOWN = auto()


_WORDS = {
    Cue.INITIAL: r"initial(ly)?|init|initiat\w+|start(s|ed|ing)?|begin(s|ning)?|beg[au]n|outset"
    r"|commenc\w+|original(ly)?|ti",
    Cue.FINAL: r"final(ly)?|last(ly)?|end(s|ed|ing)?|finish\w*|terminal|ultimate(ly)?|tf"
    r"|max(imum|imal)?|upper|eventually|conclud\w+",
    Cue.HOLD: r"h[oe]ld(s|ed|ing)?|keep(s|ing)?|kept|ma[ni]+tai?n\w*|stay\w*|remain(s|ed|ing)?"
    r"|iso|isotherm\w*|isocratic\w*|constant(ly)?|sustain\w*|retain\w*|wait\w*|plateau|left"
    r"|stop(s|ped)?"
    r"|paus\w+|stand(s|ing)?|stood|stable|steady|stationary|static|fixed|unchanged|preserved",
    Cue.RAMP: r"ramp\w*|heat(s|ed|ing)?|rais\w+|ris(e|es|en|ing)|rose|increas\w+|increment\w*"
    r"|elevat\w+|climb\w*|warm\w*|rates?|gradients?|slope|augment\w*|ascend\w*|gr[eo]w\w*",
    Cue.FROM: r"from|between",
    Cue.TO: r"to|upto|towards?|-|→",
    Cue.UNTIL: r"untill?|till?",
    Cue.REACH: r"reach\w*|attain\w*|achiev\w+|arriv\w+",
    Cue.WITHIN: r"in|over|within",
    Cue.THEN: r"then|next|subsequent(ly)?|afterwards?|thereafter|followed|later|secondly|thirdly",
    Cue.AFTER: r"after",
    Cue.BEFORE: r"before(hand)?|prior|preced\w+|previous(ly)?|earlier",
    Cue.TOTAL: r"total\w*|overall|whole|entire|altogether",
    Cue.RUN: r"runs?|running|runtime|analys[ie]s|separation|chromatogram",
    Cue.RESPECTIVELY: r"respective(ly)?|resp",
    Cue.WHICH_ONE: r"each|every|both|all|second|third|fourth|intermediate|middle|former",
    Cue.OVEN: r"ovens?|columns?|furnace|thermostat",
    Cue.PROGRAM: r"program\w*|profile|regime|schedule",
    Cue.TEMPERATURE: r"temps?|temperatures?|t",
    Cue.DEVICE: r"inject\w*|inj|inlets?|ports?|liner|vapori[sz]\w+|evaporator|split\w*|detect\w+"
    r"|det|fid|tcd|ecd|npd|fpd|msd?|spectromet\w+|transfer\w*|line|interface|sources?|ions?"
    r"|ioni[sz]\w+|quad\w*|manifold|analy[sz]er|aux\w*|headspace|vials?|incubat\w+|extraction"
    r"|extracted|fib(er|re)s?|spme|syringe|needle|loop|valve|bath|dried|stored|derivati[sz]\w+"
    r"|(pre)?condition(ed|ing)|(re|pre)?equilibr\w+|sniff\w*|olfact\w+|methani[sz]er",
    Cue.PROGRAMMED_DEVICE: r"ptv|cis|tdu|tds|(cryo)?trap|pyroly\w+|desor[bp]\w+|modulat\w+|postrun",
    Cue.SETTING: r"carrier|helium|hydrogen|nitrogen|argon|he|flows?|flowrate|velocity|pressure"
    r"|solvent|delay|cut|filament|mass(es)?|scan\w*|mz|spectr(a|um)|acqui\w+|purge\w*|sampling"
    r"|dwell|ratio|volume|film|thickness|diameter|length|voltage|energy|multiplier|makeup",
    Cue.COOLING: r"(cryo)?cool\w*|decreas\w+|lower(ed|ing)|reduc(ed|ing)|drop\w*|down|fell|fall\w*"
    r"|return\w*|back|descend\w*|declin\w+|reset",
    Cue.NEGATION: r"not?|never|nor|neither|without|cannot|instead|rather|except\w*|unless|omit\w*"
    r"|skip\w*|excluding",
    Cue.CHOICE: r"or|either|alternative(ly)?|depending|if|optional(ly)?|otherwise|versus|vs"
    r"|sometimes|secondary",
    Cue.VAGUE: r"about|approx\w*|around|roughly|nearly|almost|circa|ca|~|≈|±|<|≤|≥|least|most|less"
    r"|more|than|above|below|beyond|several|few|some|briefly|ambient|room|ballistic\w*|minus"
    r"|negative|stepwise|exponential\w*|nonlinear\w*|longer|shorter|extended|prolonged"
    r"|overnight|two|three|four|five|six|seven|eight|nine|ten|twelve|\w+teen|(twen|thir|for|fif)ty"
    r"|hundred",
    Cue.REPEAT: r"twice|thrice|repeat\w*|doubl\w+|halved|half|tripled|cycles",
    Cue.UNIT: r"mins?|minutes?|secs?|seconds|hours?|°[cf]?|per|f|fahrenheit",
    Cue.PLAIN: r"a|an|the|of|at|for|and|with|was|were|is|are|be|been|being|it|its|this|that|these"
    r"|which|where|when|while|whilst|whereas|there|here|as|by|on|up|has|had|have|having|we|our"
    r"|times?|durations?|periods?|during|set|setting|settings|follows?|following|used?|using|gc|gas"
    r"|chromatogra\w+|conditions?|parameters?|method|operat\w+|appl\w+|employed|perform\w+"
    r"|carried|out|first|further|additional|another|extra|again|also|same|value|point|level"
    r"|steps?|stages?|phase|segment|consist\w+|compris\w+|includ\w+|involv\w+|adjusted|went|go"
    r"|goes|going|brought|taken|took|takes?|last(ed|ing|s)|linear|speed|rang(e|ed|es|ing)|one"
    r"|continu\w+|allowed|let|thus|so|giving|gave|resulting|result(ed|s)|making|will|would|once"
    r"|upon|vari(ed|es)|varying|chang\w+|mode|thermal|latter|such|just|only|capillary|primary"
    r"|under|but|whereupon|whereby|target|designed|established|system|instrument|[a-z]{4,}ly",
}
_PATTERNS = {cue: re.compile(words) for cue, words in _WORDS.items()}

ASIDES = frozenset({Cue.DEVICE, Cue.PROGRAMMED_DEVICE, Cue.SETTING})

# Why each kind of word cannot be passed over.
OBJECTIONS = {
    Cue.COOLING: "speaks of cooling; leave out what follows the run, or give a negative rate",
    Cue.NEGATION: "denies or excepts something; say only what was done",
    Cue.CHOICE: "points to more than one program; give one of them",
    Cue.VAGUE: "leaves a value open; give the exact number",
    Cue.REPEAT: "repeats or scales a step; write out each step",
    Cue.UNIT: "is a unit without a number that retdb can read; use °C or K, and min",
}


class UnreadableError(Exception):
    """Carries the cause; the caller adds the option and an example."""


@lru_cache(maxsize=4096)
def cue_of(word: str) -> Cue:
    """The meaning of a word in lower case.

    >>> cue_of("maintained").name, cue_of("injector").name, cue_of("limonene").name
    ('HOLD', 'DEVICE', 'UNKNOWN')
    """
    return next((cue for cue, words in _PATTERNS.items() if words.fullmatch(word)), Cue.UNKNOWN)
