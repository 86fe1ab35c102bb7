using Apportion.Contracts.Messages;
using Apportion.OpenAdr.Events;
using Apportion.OpenAdr.Reports;
using static System.FormattableString;

namespace Apportion.OpenAdr;

/// <summary>How events are told in the log and in history. Watts are positive towards the grid.</summary>
internal static class Sentences
{
    public static string Asks(OpenAdrEvent summary) => summary.Start is { } start
        ? $": it asks {Asked(summary.Watts, summary.ExportLimitW, summary.ImportLimitW)} from {UtcTimeConverter.Format(start)}"
        : "";

    public static string Measured(string eventId, EventInterval interval, IntervalMeasurement measured, DateTimeOffset end)
    {
        var askedWatts = measured.AskedSeconds > 0 ? measured.AskedWattSeconds / measured.AskedSeconds : interval.Watts;
        var asked = Asked(askedWatts, interval.ExportLimitWatts, interval.ImportLimitWatts);
        var when = Invariant($"for {(end - interval.Start).TotalSeconds:F0} s from {UtcTimeConverter.Format(interval.Start)}");
        var energy = Invariant($"{measured.WattSeconds / 3600:F1} Wh in {measured.MeasuredSeconds:F0} s");
        var result = measured.MeanWatts() is { } watts
            ? Invariant($"Measured {Math.Round(watts) + 0.0} W on average, {energy}.")
            : "The measured power is unknown.";
        var overridden = measured.OverriddenSeconds >= 1 ? Invariant($" It was overridden for {measured.OverriddenSeconds:F0} s.") : "";
        return $"OpenADR event {eventId} asked {asked} {when}. {result}{overridden}";
    }

    private static string Asked(double? watts, double? exportLimitWatts, double? importLimitWatts)
    {
        string?[] parts =
        [
            watts is null ? null : Invariant($"{watts:0.#} W"),
            exportLimitWatts is null ? null : Invariant($"an export limit of {exportLimitWatts:0.#} W"),
            importLimitWatts is null ? null : Invariant($"an import limit of {importLimitWatts:0.#} W"),
        ];
        return string.Join(" and ", parts.OfType<string>().DefaultIfEmpty("nothing that is served"));
    }
}
