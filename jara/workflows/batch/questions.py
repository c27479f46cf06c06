"""The open questions of each population in a batch."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from jara.core.errors import InputError
from jara.core.notes import Note
from jara.core.questions import Question
from jara.tables.doubts import Answer, Doubt, Screened, answered, ask
from jara.tables.options import AbundanceOptions
from jara.tables.populations import Population, PopulationTable
from jara.trend.reading import FEWEST_SITES, with_census
from jara.trend.screening import Assessed, screen
from jara.trend.settings import Settings
from jara.workflows.populations.jobs import PopulationJob


class Questioner:
    """Each other reading is of the whole table, so it is read once and then compared population by population."""

    def __init__(
        self,
        read: Callable[[AbundanceOptions], PopulationTable],
        options: AbundanceOptions,
        named: Collection[str],
        assessed: Assessed | None,
    ) -> None:
        """``named`` are the options that the user gave, such as "model"."""
        self._read, self._options, self._named, self._assessed = read, options, named, assessed
        self._tables: dict[str, dict[str, Population]] = {}

    def ask_each(self, doubts: Sequence[Doubt], jobs: Sequence[PopulationJob]) -> tuple[list[Question], list[Note]]:
        """Return the questions, each with its population as the subject, and the notes of the doubts not asked."""
        questions = []
        for job in (job for job in jobs if not job.population.problem):
            # A population with a faulty generation length gets that error from its fit.
            with suppress(InputError):
                questions += [each.about(job.population.name) for each in self._ask(doubts, job)]
        asked = {question.text for question in questions}
        return questions, [doubt.note for doubt in doubts if doubt.note and doubt.text not in asked]

    def _ask(self, doubts: Sequence[Doubt], job: PopulationJob) -> tuple[Question, ...]:
        relevant = [
            doubt for doubt in doubts if any(self._changes(job.population, each.answer) for each in doubt.others)
        ]
        if len(job.population.series) >= FEWEST_SITES:
            relevant = with_census(job.table, relevant, job.settings, self._named)
        traits = Settings.checked({"generation_length": job.population.attributes.get("generation_length")})

        def screened(answer: Answer) -> Screened:
            if (population := self._under(job.population, answer)) is None:
                raise InputError("The population is not in that reading.")
            settings = replace(job.settings, model=str(answer.get("model", job.settings.model)), **traits)
            found = screen(replace(job, population=population).table, settings, self._assessed)
            return found._replace(data=None, trend=None)

        return ask(relevant, screened, self._options)[0]

    def _under(self, population: Population, answer: Answer) -> Population | None:
        if (options := answered(self._options, answer)) == self._options:
            return population
        if (name := repr(options)) not in self._tables:
            self._tables[name] = {}
            with suppress(InputError):
                self._tables[name] = {each.name: each for each in self._read(options).populations}
        return self._tables[name].get(population.name)

    def _changes(self, population: Population, answer: Answer) -> bool:
        other = self._under(population, answer)
        return other is not None and _numbers(other) != _numbers(population)


def _numbers(population: Population) -> list[bytes]:
    arrays = (array for each in population.series for array in (each.years, each.values, each.se))
    return [array.tobytes() for array in arrays if array is not None]
