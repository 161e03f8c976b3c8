"""The sizes at which the proof changes method. They affect time and memory, never the optimum."""

import attrs


@attrs.frozen(kw_only=True)
class Effort:
    listed_options: int = 20_000  # a subsystem with more is searched on demand
    unsifted_options: int = 1_500_000  # with more in all, dominated options are dropped at once
    stored_amounts: int = 40_000_000  # once this many numbers are listed, the rest is searched
    group_options: int = 400_000  # the most ways to repair one group of a searched subsystem
    tabled_options: int = 8_000_000  # the same, over all distinct groups
    wide_stages: int = 400  # the most groups in a searched subsystem
    wide_states: int = 40_000  # partial options that such a search keeps
    first_core: int = 150  # options in the first core
    beams: tuple[int, ...] = (128, 1024, 8192, 65536)  # states per sweep; then HiGHS takes over
