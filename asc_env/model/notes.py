"""The notes of a job that have a meaning, and how two versions of a job differ."""

from asc_env.model.job import Job

FROM_SLOT, TO_SLOT = "from slot", "to slot"  # they keep a job's ends as they were typed


def differences(old: Job, new: Job) -> list[str]:
    """The names of the fields that differ, and of the notes that do."""
    fields = [f for f, value in vars(new).items() if f != "notes" and value != getattr(old, f)]
    before, after = dict(old.notes), dict(new.notes)
    return fields + [name for name in before | after if before.get(name, "") != after.get(name, "")]
