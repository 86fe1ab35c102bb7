using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Fleets;

/// <summary>Writes faults as entries of a fleet file's <c>faults</c>.</summary>
internal static class FaultText
{
    public static string Of(FaultSpec fault)
    {
        (string Key, double Value)[] numbers = [("delay_ms", fault.DelayMs), ("jitter_ms", fault.JitterMs), ("loss", fault.Loss)];
        List<string> keys = [$"link: \"{fault.Link}\"", .. numbers.Where(it => it.Value > 0).Select(it => $"{it.Key}: {it.Value}")];
        if (fault.Cut)
        {
            keys.Add("cut: true");
        }

        return Entry(keys, fault.Period);
    }

    public static string Of(NodeFault fault) => Entry([$"node: \"{fault.Node}\"", $"kind: {Terminal.Word(fault.Kind)}"], fault.Period);

    private static string Entry(List<string> keys, FaultPeriod period)
    {
        if (period.At > TimeSpan.Zero)
        {
            keys.Add($"at_s: {period.At.TotalSeconds}");
        }

        if (period.Until is { } until)
        {
            keys.Add($"until_s: {until.TotalSeconds}");
        }

        return $"{{ {string.Join(", ", keys)} }}";
    }
}
