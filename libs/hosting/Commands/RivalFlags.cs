using System.CommandLine;
using System.Runtime.CompilerServices;

namespace Apportion.Hosting;

/// <summary>Flags that rule each other out. One that is typed overrides the variables of its rivals, as it does its own.</summary>
public static class RivalFlags
{
    private static readonly ConditionalWeakTable<Command, List<(Option[] Typed, Option[] Overridden)>> Rivals = [];

    public static void AddRivals(this Command command, Option[] these, Option[] those) =>
        Rivals.GetOrCreateValue(command).AddRange((these, those), (those, these));

    /// <param name="typed">The command line before any variable is added to it.</param>
    internal static bool IsRuledOut(this Option option, ParseResult typed) =>
        Rivals.TryGetValue(typed.CommandResult.Command, out var rivals)
        && rivals.Any(pair => pair.Overridden.Contains(option) && pair.Typed.Any(flag => typed.GetResult(flag) is { Implicit: false }));
}
