"""What to sample and for how long. A study file, the command line and Python all describe it by the same keys."""

import json
import math
import os
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle
from typing import Any, TypeAlias, TypeVar

from qbp_stim.circuits.blocks import Step
from qbp_stim.circuits.cnot import ONE_CNOT, block_count, require_steps
from qbp_stim.circuits.deformation import require_indices
from qbp_stim.circuits.experiment import DETECTOR_CHOICES, MAX_ROUNDS, require_bases
from qbp_stim.circuits.noise.models import noise_model
from qbp_stim.circuits.schedules.named import DEFAULT_SCHEDULE, SCHEDULE_NAMES
from qbp_stim.codes.names.grammar import CodeFamily, code_family
from qbp_stim.codes.names.objects import family_of
from qbp_stim.codes.products.construction import MAX_SIZE
from qbp_stim.decoders.decoder import Decoder
from qbp_stim.experiments.studies.own_circuits import CircuitFamily, circuit_families
from qbp_stim.sampling.own_decoders import OwnDecoder, choose_decoder, own_decoders
from qbp_stim.support.arguments import parse_duration, require_choice, require_integer, require_real
from qbp_stim.support.text import PathLike, read_text

T = TypeVar("T")
AnyDecoder: TypeAlias = Decoder | OwnDecoder

VERSION = 1
MAX_SHOTS = 10**15
#: Keys of a [[family]]. At the top of a study, they are the defaults of every family.
FAMILY_KEYS = (
    *("sizes", "noise", "basis", "decoder", "rates", "rounds", "schedule", "detectors"),
    *("deform", "deform_qubits", "cnot"),
)
STUDY_KEYS = (
    *("version", "title", "family", "budget", "precision", "max_shots", "max_errors"),
    *("overhead_rate", "per_qubit", "max_size", "grow", "seed", "custom_decoders", "circuits"),
)
DEFAULT_COMPARISON = {"noise": ["capacity", "circuit"], "family": ["xcube", "toric2d", "toric3d", "hgp34"]}
#: Leaves a slow machine time to write the report within five minutes.
DEFAULT_BUDGET = "230s"
#: Below the thresholds of the default families, yet high enough for failures to be seen.
_OVERHEAD_RATES = {"capacity": 0.02, "phenomenological": 0.005, "circuit": 0.001}


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """One family under some noise models. What is empty or None here is chosen to suit the family."""

    label: str
    sizes: tuple[int, ...]
    #: Those that the family itself lists.
    default_sizes: tuple[int, ...]
    noises: tuple[str, ...]
    decoders: tuple[AnyDecoder, ...]
    rates: tuple[float, ...]
    #: By size, the family's own limit on the shots at each rate.
    max_shots: Mapping[int, int]


@dataclass(frozen=True, kw_only=True)
class CircuitSweep(Sweep):
    family: CircuitFamily

    @property
    def keys(self) -> set[str]:
        """Those of a study that apply to it."""
        noiseless, files = self.family.is_noiseless, self.family.files
        return {"decoder", *["sizes"] * (not files), *["noise"] * noiseless, *["rates"] * (noiseless or not files)}


@dataclass(frozen=True, kw_only=True)
class CodeSweep(Sweep):
    family: CodeFamily
    bases: tuple[str, ...]
    rounds: int | None
    schedule: str
    detectors: str | None
    deform: tuple[int, ...]
    deform_qubits: tuple[int, ...]
    #: The steps of transversal CNOTs; none for a memory.
    cnots: tuple[Step, ...]


@dataclass(frozen=True, kw_only=True)
class Study:
    #: The keys and values as they were given, for the record.
    settings: Mapping[str, Any]
    sweeps: tuple[CodeSweep | CircuitSweep, ...]
    #: Seconds of wall time.
    budget: float
    #: Half a threshold's interval, as a fraction of the threshold; 0 never stops a search.
    precision: float
    max_shots: int
    max_errors: float
    #: For some noise models, a rate at which every code is sampled, to compare them.
    overhead_rates: Mapping[str, float]
    per_qubit: bool
    max_size: int
    #: Whether a search goes on to larger sizes until it is settled. None: only where no sizes are listed.
    grow: bool | None
    seed: int | str | None
    #: Whether `compare` runs it, which has its own default decoders.
    is_comparison: bool = False


def read_study(path: PathLike, **overrides: Any) -> Study:
    """Reads a study file. The files that it names are looked for beside it."""
    text = read_text(path)
    try:
        study = parse_study({**(settings := tomllib.loads(text)), **overrides}, os.path.dirname(path))
        for key in settings.keys() - overrides.keys():
            _require_recordable(key, settings[key])
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None
    return study


def _require_recordable(key: str, value: object) -> None:
    """A default that every family overrides is never parsed, and yet the report records it."""
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        raise ValueError(f"{key} holds a date, or a number that is not finite or is too long") from None


def parse_study(settings: Mapping[str, Any], folder: PathLike = "") -> Study:
    if require_integer(settings.get("version", VERSION), "version", minimum=1) > VERSION:
        raise ValueError(f"this study has version {settings['version']}, and this release reads up to {VERSION}")
    for key in settings:
        require_choice(key, "key", STUDY_KEYS + FAMILY_KEYS)
    shared = {key: settings[key] for key in FAMILY_KEYS if key in settings}
    custom = own_decoders(settings.get("custom_decoders", {}), folder)
    entries = [
        *_listed(settings.get("family", [])),
        *[{"circuits": settings.get("circuits")}] * ("circuits" in settings),
    ]
    sweeps = tuple(sweep for entry in entries for sweep in _sweeps(_table(entry), shared, custom, folder))
    if not sweeps:
        raise ValueError('a study needs at least one [[family]], with a key such as code = "xcube"')
    _require_used(shared, sweeps)
    if not isinstance(per_qubit := settings.get("per_qubit", False), bool):
        raise ValueError(f"per_qubit must be true or false, got {per_qubit!r}")
    _text(settings.get("title", ""), "title")

    def optional(key: str, parse: Callable[[Any], T], default: T) -> T:
        return parse(settings[key]) if key in settings else default

    def count(key: str, default: Any) -> Any:
        return optional(key, lambda value: _count(value, key), default)

    # Unless told when to stop, a search stops at a precision, and listed rates at numbers of shots and errors.
    is_open = "budget" not in settings and "precision" not in settings
    has_search = is_open and any(not each.rates for each in sweeps)
    has_list = is_open and any(each.rates and not each.max_shots for each in sweeps)
    return Study(
        settings={"version": VERSION, **settings},
        sweeps=sweeps,
        budget=optional("budget", parse_duration, math.inf),
        precision=optional("precision", _precision, 0.02 if has_search else 0.0),
        max_shots=count("max_shots", 10**6 if has_list else MAX_SHOTS),
        max_errors=count(
            "max_errors", 1000 if has_list and not has_search and "max_shots" not in settings else math.inf
        ),
        overhead_rates=parse_overhead_rates(settings),
        grow=_grow(settings),
        seed=optional("seed", _seed, None),
        per_qubit=per_qubit,
        max_size=count("max_size", MAX_SIZE),
    )


def parse_overhead_rates(settings: Mapping[str, Any]) -> dict[str, float]:
    rates = settings.get("overhead_rate", {})
    if not isinstance(rates, Mapping):
        raise ValueError(f"overhead_rate must give a rate by noise, as in {{ circuit = 0.001 }}; got {rates!r}")
    return {noise_model(name, _rate(rate)).name: _rate(rate) for name, rate in rates.items()}


def _grow(settings: Mapping[str, Any]) -> bool | None:
    is_bounded = settings.keys() >= {"precision", "budget"}
    if not isinstance(grow := settings.get("grow", None if is_bounded else False), bool | None):
        raise ValueError(f"grow must be true or false, got {grow!r}")
    if grow and not is_bounded:
        raise ValueError("grow needs both a precision and a budget, since a threshold may never settle")
    return grow


def comparison_study(study: Study) -> Study:
    """Adds what a comparison has by default: a budget, if nothing else limits it, and the rates to compare codes at."""
    settings = dict(study.settings)
    is_limited = all(sweep.max_shots for sweep in study.sweeps)
    if not (is_limited or settings.keys() & {"budget", "precision", "max_shots", "max_errors"}):
        settings["budget"] = DEFAULT_BUDGET
        budget = parse_duration(DEFAULT_BUDGET)
        study = replace(study, budget=budget, precision=0.0, max_shots=MAX_SHOTS, max_errors=math.inf)
    codes = [sweep for sweep in study.sweeps if isinstance(sweep, CodeSweep)]
    searched = {noise for sweep in codes if not sweep.rates for noise in sweep.noises}
    usual = {noise: _OVERHEAD_RATES[noise_model(noise, 0).level] for noise in searched}
    return replace(study, settings=settings, overhead_rates={**usual, **study.overhead_rates}, is_comparison=True)


def study_text(settings: Mapping[str, Any]) -> str:
    """The settings as a study file."""
    lines = [f"{key} = {_toml(value)}" for key, value in settings.items() if key != "family"]
    for entry in _listed(settings.get("family", [])):
        lines += ["", "[[family]]", *(f"{key} = {_toml(value)}" for key, value in _table(entry).items())]
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")  # Only JSON lets DEL stand.


def _sweeps(
    table: Mapping[str, Any], shared: Mapping[str, Any], custom: Mapping[str, OwnDecoder], folder: PathLike
) -> list[CodeSweep | CircuitSweep]:
    for key in table:
        require_choice(key, "key of a family", ("code", "circuits", "name", "max_shots", *FAMILY_KEYS))
    values = {**shared, **table}
    name = _text(values.get("name", ""), "a family's name")
    decoders = tuple(each for some in _each(values, "decoder", partial(_decoders, custom)) for each in some)
    decoders = tuple(dict.fromkeys(decoders or custom.values()))
    if "circuits" not in table:
        return [_code_sweep(values, _code_family(values.get("code"), name, folder), decoders)]
    if "code" in table:
        raise ValueError("a family has either a code or circuits; give each a [[family]] of its own")
    sweeps = list(_circuit_sweeps(values, name, decoders, folder))
    _require_used([key for key in table if key in FAMILY_KEYS], sweeps)
    return [*sweeps]


def _each(values: Mapping[str, Any], key: str, parse: Callable[[Any], T], default: object = ()) -> tuple[T, ...]:
    if key in values and not _listed(values[key]):
        raise ValueError(f"{key} is empty; give a value, or leave the key out")
    return tuple(dict.fromkeys(map(parse, _listed(values.get(key, default)))))


def _shots_by_size(values: Mapping[str, Any], size_of: Callable[[Any], int]) -> dict[int, int]:
    if "max_shots" not in values:
        return {}
    sizes, limits = (_listed(values.get(key, [])) for key in ("sizes", "max_shots"))
    if not sizes or len(limits) not in (1, len(sizes)):
        raise ValueError(
            f"a family's max_shots needs its sizes, and one number for each or for all; got {len(limits)} "
            f"for {len(sizes)} sizes"
        )
    return {size_of(size): _count(limit, "max_shots") for size, limit in zip(sizes, cycle(limits))}


def _noises(values: Mapping[str, Any], rates: Sequence[float], default: str) -> tuple[str, ...]:
    return _each(values, "noise", lambda name: noise_model(name, max(rates, default=0)).name, default)


def _decoders(custom: Mapping[str, OwnDecoder], given: object) -> tuple[AnyDecoder, ...]:
    if isinstance(given, Decoder):
        return (given,)
    if hasattr(given, "compile_decoder_for_dem"):
        given = {type(given).__name__: given}
    if isinstance(given, Mapping) and given:
        return tuple(own_decoders(given).values())
    return (choose_decoder(_text(given, "a decoder"), custom),)


def _require_used(keys: Iterable[str], sweeps: Sequence[CodeSweep | CircuitSweep]) -> None:
    """A key that changes nothing would leave its user believing that it had."""
    for key in keys:
        if all(isinstance(sweep, CircuitSweep) and key not in sweep.keys for sweep in sweeps):
            reasons = {"noise": "has noise already", "sizes": "has its files' sizes", "rates": "has its files' rates"}
            reason = reasons.get(key, "is sampled as it is")
            raise ValueError(f"{key} does not apply to the family {sweeps[0].label!r}, which {reason}; leave it out")


def _circuit_sweeps(
    values: Mapping[str, Any], name: str, decoders: tuple[AnyDecoder, ...], folder: PathLike
) -> Iterator[CircuitSweep]:
    if not (sources := _listed(values["circuits"])):
        raise ValueError("circuits is empty; give files or a function")
    size_of = partial(require_integer, name="the size", minimum=1)
    sizes = sorted(_each(values, "sizes", size_of))
    rates = sorted(_each(values, "rates", _rate))
    for family in circuit_families(sources, name=name, folder=folder, sizes=sizes, rates=rates):
        own_sizes = tuple(sorted({size for size, _ in family.files}))
        yield CircuitSweep(
            label=family.identity["code"],
            family=family,
            sizes=own_sizes or tuple(sizes),
            default_sizes=own_sizes,
            noises=_noises(values, rates, "circuit") if family.is_noiseless else (family.identity["noise"],),
            decoders=decoders,
            rates=tuple(sorted({rate for _, rate in family.files if rate is not None}) or rates),
            max_shots=_shots_by_size(values, size_of),
        )


def _code_family(code: object, name: str, folder: PathLike) -> CodeFamily:
    if not isinstance(code, str | int | float | None):
        return family_of(_listed(code), name)
    if name:
        raise ValueError(f"name is for circuits and code objects, and {code!r} has a name already")
    return code_family(_text(code, "a family's code"), folder=folder)


def _code_sweep(values: Mapping[str, Any], family: CodeFamily, decoders: tuple[AnyDecoder, ...]) -> CodeSweep:
    rates = tuple(sorted(_each(values, "rates", _rate)))
    rounds = values.get("rounds")
    return CodeSweep(
        label=family.label,
        family=family,
        sizes=tuple(sorted(_each(values, "sizes", family.size))),
        default_sizes=family.default_sizes,
        noises=_noises(values, rates, "capacity"),
        bases=_each(values, "basis", require_bases, ["X", "Z"]),
        decoders=decoders,
        rates=rates,
        max_shots=_shots_by_size(values, family.size),
        rounds=None if rounds is None else require_integer(rounds, "rounds", minimum=1, maximum=MAX_ROUNDS),
        schedule=require_choice(values.get("schedule", DEFAULT_SCHEDULE), "schedule", SCHEDULE_NAMES),
        detectors=require_choice(values["detectors"], "detectors", DETECTOR_CHOICES) if "detectors" in values else None,
        deform=require_indices(values.get("deform"), "deform"),
        deform_qubits=require_indices(values.get("deform_qubits"), "deform_qubits"),
        cnots=_cnots(values.get("cnot", False)),
    )


def _cnots(value: object) -> tuple[Step, ...]:
    if value is False:
        return ()
    steps = require_steps(ONE_CNOT if value is True else value)
    block_count(steps)
    return steps


def _table(entry: object) -> Mapping[str, Any]:
    return entry if isinstance(entry, Mapping) else {"circuits" if callable(entry) else "code": entry}


def _listed(value: Any) -> list[Any]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be text in quotes, got {value!r}")
    return value


def _seed(value: object) -> int | str:
    """A word has letters only, so that a number in quotes is not taken for another seed."""
    if isinstance(value, str) and value.isascii() and value.isalpha() and len(value) <= 32:
        return value
    return require_integer(value, "unless it is a word of up to 32 letters, seed", minimum=0, maximum=2**63 - 1)


def _count(value: object, name: str) -> int:
    return require_integer(value, name, minimum=1, maximum=MAX_SHOTS)


def _rate(value: object) -> float:
    """To the six digits that a circuit keeps."""
    return float(f"{require_real(value, 'a noise rate', minimum=0, maximum=1):.6g}")


def _precision(value: object) -> float:
    return require_real(value, "the precision, a fraction of the threshold,", minimum=1e-5, maximum=0.5)
