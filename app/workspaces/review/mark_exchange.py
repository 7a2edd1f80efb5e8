"""The commands that take marks from other programs and give them back."""

from ....core.anonymity import NameRemover
from ....core.exchange.imported import ImportedMarks, marks_from_events
from ....core.exchange.marks import IMPORTED_FORMATS, MARK_FORMATS, read_marks, write_marks
from ....core.review.anonymised import unnamed_marks
from ....core.text import counted
from ...framework.commands import Command
from ...window.file_dialogs import choose_to_open, choose_to_save
from ...window.name_replacements import replacements_accepted
from ...window.window import Window


def commands(window: Window) -> list[Command]:
    def take(found: ImportedMarks) -> None:
        assert window.session
        session, before = window.session, len(window.session.review.marks)
        session.edit("Import marks", found.added_to(session.review))
        added = len(session.review.marks) - before
        known = len(found.marks) - added
        window.say(f"Added {counted(added, 'mark')}." + f" {known} were there." * bool(known))
        if found.notices:
            window.warn(" ".join(found.notices))

    def import_marks() -> None:
        endings = [ending for endings in IMPORTED_FORMATS.values() for ending in endings]
        path = choose_to_open(window, "Import marks", {"Marks": endings, **IMPORTED_FORMATS})
        if path and window.session:
            found = read_marks(path, window.session.recording)
            take(found.without_doubtful())
            if found.doubtful:
                finds = counted(found.doubtful, "doubtful find")
                text = f"Left out: {finds} of a search, which may be background."
                window.warn(text, ("Add them too", lambda: take(found)), topic="import")

    def export_marks() -> None:
        session = window.session
        assert session
        unnamed = NameRemover(session.recording.identity_words)
        unnamed_marks(session.review.marks, session.review, unnamed)
        if not replacements_accepted(window, unnamed):
            return
        if path := choose_to_save(window, "Export marks", MARK_FORMATS, "events"):
            notices = write_marks(
                path,
                session.review.marks,
                session.review,
                session.recording,
                with_authors=window.settings.values.export_authors,
            )
            window.say(f"Exported {counted(len(session.review.marks), 'mark')} to {path}.")
            if notices:
                window.warn(" ".join(notices))

    def lacks_marks() -> str:
        has = window.session and window.session.review.marks
        return window.needs_recording() or ("" if has else "there are no marks yet.")

    def lacks_events() -> str:
        has = window.session and window.session.events
        return window.needs_recording() or ("" if has else "the file has no events.")

    return [
        Command(
            "import-marks",
            "Marks",
            "Import…",
            import_marks,
            (),
            window.needs_recording,
            divides=True,
        ),
        Command("export-marks", "Marks", "Export…", export_marks, (), lacks_marks),
        Command(
            "adopt-events",
            "Marks",
            "Make marks of the file's events",
            lambda: take(marks_from_events(window.session.events if window.session else ())),
            (),
            lacks_events,
        ),
    ]
