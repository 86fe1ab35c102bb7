namespace Apportion.Contracts.Messages;

/// <summary>An OpenADR event that runs or is to come, with what its present or next interval asks.</summary>
/// <param name="Start">With <paramref name="Until"/>, the times of that interval. Null if the event's times cannot be read.</param>
/// <param name="Watts">Positive towards the grid, as everywhere else. Null if it sets no power.</param>
/// <param name="IntervalsLeft">How many intervals follow that one.</param>
/// <param name="Problems">What it asks that is not served, a sentence each.</param>
public sealed record OpenAdrEvent(
    string Id,
    string? Name,
    int? Priority,
    DateTimeOffset? Start,
    DateTimeOffset? Until,
    double? Watts,
    double? ExportLimitW,
    double? ImportLimitW,
    long IntervalsLeft,
    IReadOnlyList<string> Problems);
