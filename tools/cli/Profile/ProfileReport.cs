using Apportion.Contracts.Fleets;
using Apportion.Profiles;

namespace Apportion.Cli.Profile;

/// <summary>What was understood of a file, for scripts and for people.</summary>
internal static class ProfileReport
{
    public static object Json(Recording recording)
    {
        var series = recording.Series;
        double? InWatts(double value) => recording.IsNormalised ? null : Round(value);
        return new
        {
            recording.Rows,
            StepS = recording.Step.TotalSeconds,
            PeakW = InWatts(series.Peak),
            EnergyKwh = InWatts(recording.WattHours / 1000 ?? 0),
            MinW = InWatts(series.Minimum),
            MeanW = InWatts(series.Mean),
            Normalised = recording.IsNormalised
                ? new { Min = Round(series.Minimum), Max = Round(series.Peak), Mean = Round(series.Mean), Mileage = Round(series.Mileage) }
                : null,
            recording.EmptyRows,
            DurationS = series.Length.TotalSeconds,
            UnknownS = (series.Length - series.Known).TotalSeconds,
            First = Time(recording, recording.First),
            Last = Time(recording, recording.Last),
            PeakTime = Time(recording, recording.PeakTime),
            recording.Format,
            recording.Column,
            recording.Entity,
            Unit = recording.Unit.Symbol,
            Energy = recording.Energy?.ToString().ToLowerInvariant(),
            recording.Notes,
        };
    }

    public static string Text(Recording recording)
    {
        var series = recording.Series;
        var unit = recording.IsNormalised ? "" : " W";
        var meaning =
            recording.Energy switch { EnergyKind.Counter => ", a running counter", EnergyKind.Interval => " per interval", _ => "" };
        var unknown = series.Length - series.Known;
        var empty = recording.EmptyRows > 0 ? $"; {recording.EmptyRows} empty" : "";
        var peak = $"{series.Peak:0.###}{unit} at {Time(recording, recording.PeakTime)}";
        string[][] rows =
        [
            ["File", recording.Format],
            ["Column", $"{recording.Column}{(recording.Entity is null ? "" : $" of {recording.Entity}")}, in {recording.Unit}{meaning}"],
            ["Rows", $"{recording.Rows}, {Duration(recording.Step)} apart{empty}"],
            ["Time", $"{Time(recording, recording.First)} to {Time(recording, recording.Last)}{Basis(recording.Basis)}"],
            ["Length", $"{Duration(series.Length)}{(unknown > TimeSpan.Zero ? $", of which {Duration(unknown)} unknown" : "")}"],
            ["Peak", $"{peak}; least {series.Minimum:0.###}{unit}, mean {series.Mean:0.###}{unit}"],
            recording.WattHours is { } energy ? ["Energy", $"{energy / 1000:0.###} kWh"] : ["Mileage", $"{series.Mileage:0.###}"],
        ];
        var plot = TextPlot.Draw(series, unit, Time(recording, recording.First), Time(recording, recording.Last));
        return $"{Terminal.Columns(rows)}\n\n{plot}";
    }

    /// <summary>Only the parts of a time that the file gave. A zone is shown only when it is known.</summary>
    private static string Time(Recording recording, DateTime time) => recording.Basis switch
    {
        TimeBasis.Utc => $"{time:yyyy-MM-ddTHH:mm:ss.FFF}Z",
        TimeBasis.Local => $"{time:yyyy-MM-ddTHH:mm:ss.FFF}",
        TimeBasis.Yearless => $"{time:MM-dd HH:mm:ss}",
        _ => $"{time.Ticks / TimeSpan.TicksPerHour:00}:{time:mm:ss.FFF}",
    };

    private static string Basis(TimeBasis basis) => basis switch
    {
        TimeBasis.Elapsed => ", elapsed",
        TimeBasis.Local => ", in no stated zone",
        _ => "",
    };

    private static string Duration(TimeSpan time) => time.TotalSeconds switch
    {
        < 120 => $"{time.TotalSeconds:0.###} s",
        < 2 * 3600 => $"{time.TotalMinutes:0.#} min",
        < 3 * 86_400 => $"{time.TotalHours:0.#} h",
        _ => $"{time.TotalDays:0.#} days",
    };

    /// <summary>Drops the noise that binary fractions leave, as in 2771.0000000000005.</summary>
    private static double Round(double value) => Math.Round(value, 6) + 0.0;
}
