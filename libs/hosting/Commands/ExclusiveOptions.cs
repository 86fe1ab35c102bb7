using System.CommandLine;
using System.Runtime.CompilerServices;

namespace Apportion.Hosting;

/// <summary>
/// Options that exclude each other. A flag on the command line overrides the variables of the options that it excludes, as it does its
/// own: <c>simulate --topology ring:6</c> ignores <c>APPORTION_FLEET</c>.
/// </summary>
public static class ExclusiveOptions
{
    private static readonly ConditionalWeakTable<Command, List<(Option[] Typed, Option[] Excluded, Option[] Unless)>> Exclusions = [];

    /// <summary>With one of <paramref name="unless"/> typed too, <paramref name="these"/> leave the others' variables in force.</summary>
    public static void AddExclusive(this Command command, Option[] these, Option[] those, Option[]? unless = null) =>
        Exclusions.GetOrCreateValue(command).AddRange((these, those, unless ?? []), (those, these, []));

    /// <param name="typed">The command line before any variable is added to it.</param>
    internal static bool IsExcluded(this Option option, ParseResult typed) =>
        Exclusions.TryGetValue(typed.CommandResult.Command, out var exclusions)
        && exclusions.Any(pair => pair.Excluded.Contains(option) && typed.HasAny(pair.Typed) && !typed.HasAny(pair.Unless));

    private static bool HasAny(this ParseResult typed, Option[] flags) => flags.Any(flag => typed.GetResult(flag) is { Implicit: false });
}
