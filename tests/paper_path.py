"""What a reader of the paper's chapters may meet of ``factornb/reading``."""

PAPER_CHAPTERS = ("00", "01", "02", "03", "04", "05", "06", "07", "08")
LIGHT_READING = {
    "factornb.reading",
    "factornb.reading.common",
    "factornb.reading.common.calendars",
    "factornb.reading.common.first_note",
    "factornb.reading.common.transform_codes",
    "factornb.reading.frames",
    "factornb.reading.frames.validate",
    "factornb.reading.fred",
    "factornb.reading.stage4_values",
    "factornb.reading.stage4_values.doubtful_codes",
    "factornb.reading.stage5_finish",
    "factornb.reading.stage5_finish.panel_warnings",
    "factornb.reading.stage5_finish.series_frequencies",
}
MOST_LINES = 800  # in all of those files together
PRINT_MODULES = "import sys; print(*sys.modules)"


def heavy_reading(printed):
    """Return the other modules of the reader, among those that ``PRINT_MODULES`` printed."""
    loaded = set(printed.split())
    assert "factornb" in loaded
    return {name for name in loaded if name.startswith("factornb.reading")} - LIGHT_READING
