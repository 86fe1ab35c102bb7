using System.CommandLine;
using Apportion.Contracts.Text;

namespace Apportion.Cli;

/// <summary>An option that takes a member of an enum, written as in a fleet file: <c>no-boot-id</c>.</summary>
internal static class WordOption
{
    public static Option<T?> Of<T>(string name, string description)
        where T : struct, Enum
    {
        var values = Enum.GetValues<T>().ToDictionary(value => Terminal.Word(value), StringComparer.OrdinalIgnoreCase);
        return new(name)
        {
            Description = description,
            HelpName = string.Join('|', values.Keys),
            CustomParser = given =>
            {
                var word = given.Tokens[0].Value;
                if (values.TryGetValue(word, out var value))
                {
                    return value;
                }

                given.AddError($"{name} does not know {Spelling.Quote(word)}: it takes {string.Join(", ", values.Keys)}.");
                return null;
            },
        };
    }
}
