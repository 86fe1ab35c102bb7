namespace Apportion.Historian.Http;

/// <summary>A parameter of a query, as the OpenAPI document and the options of <c>apportion history</c> describe it.</summary>
public sealed record QueryParameter(string Name, string Description)
{
    public static QueryParameter From { get; } =
        new("from", "The start: -1h, today, 2026-03-29, 2026-03-29T12:00Z or Unix milliseconds. An hour before the end unless given.");

    public static QueryParameter To { get; } = new("to", "The end, itself left out. Now unless given.");

    public static QueryParameter Tz { get; } = new("tz", "The time zone for times read and written, as Europe/Berlin. UTC unless given.");

    public static QueryParameter Series { get; } =
        new("series", "Names with commas between them. A * stands for one part of a name, as in */reference_w.");

    public static QueryParameter Step { get; } =
        new("step", "The length of a bucket, as 10s, 15m or 1d, or all for one bucket. Without step or points: raw samples.");

    public static QueryParameter Points { get; } = new("points", "In place of step: at most this many buckets, on a round step.");

    public static QueryParameter Agg { get; } = new("agg", "What a bucket gives: avg (weighted by time), min, max, last, or energy in Wh.");

    public static QueryParameter Limit { get; } = new("limit", "The most cycles or events to give, newest first. 100 unless given.");

    public static QueryParameter Node { get; } = new("node", "Only this node, or fleet. For a score, several with commas between them.");

    public static QueryParameter Kind { get; } = new("kind", "Only events of this kind, as link_down.");

    internal static QueryParameter Cycle { get; } = new("cycle", "A cycle's id. The latest unless given.");

    internal static QueryParameter Format { get; } =
        new("format", "json, csv, or csv-long for a row of time, series and value for each sample.");
}
