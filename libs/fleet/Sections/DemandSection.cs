using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The top-level <c>demand</c>: a file for the aggregator to play.</summary>
internal static class DemandSection
{
    public static SignalSpec? Read(Field? field) => field switch
    {
        null => null,
        { IsScalar: true } => ReadPath(field),
        _ => field.Section(section => new SignalSpec(section.Required("file", "schedule.csv")?.Path() ?? "")
        {
            Reading = ReadingSection.Read(section),
            ScaleWatts = section["scale_w"]?.Watts(),
            BaseWatts = section["base_w"]?.Watts() ?? 0,
            Loop = section["loop"]?.Flag() ?? false,
            Start = section["start"]?.Word<SignalStart>(),
        }),
    };

    private static SignalSpec? ReadPath(Field field)
    {
        if (field.Text() is not { } text)
        {
            return null;
        }

        if (Text.Quantity.TryParseWatts(text, out _, out _))
        {
            field.Report("it names a file to play. Ask a running fleet for a steady power with 'apportion demand'.");
            return null;
        }

        return new(field.Path() ?? "");
    }
}
