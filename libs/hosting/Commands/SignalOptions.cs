using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Hosting;

/// <summary>The flags that name a demand to play, in place of the fleet file's <c>demand</c> or on top of it.</summary>
public sealed class SignalOptions
{
    private readonly ReadingFlags reading = new();
    private readonly Option<string?> path = Text("--signal", "file", "A demand schedule or regulation signal to play.");
    private readonly Option<string?> scale = Text("--scale-w", "watts", "What a normalised signal's 1 stands for.");
    private readonly Option<string?> baseWatts = Text("--base-w", "watts", "Added to every value of the signal.");
    private readonly Option<bool> loop = new("--loop") { Description = "Play the signal again each time that it ends." };

    public IEnumerable<Option> Options => Details.Prepend(path);

    private IEnumerable<Option> Details => [scale, baseWatts, loop, .. reading.Options];

    public void AddTo(Command command) => Options.ToList().ForEach(command.Options.Add);

    /// <param name="fromFleet">The fleet file's own, whose keys count only while its file does.</param>
    public SignalSpec? Read(ParseResult parsed, SignalSpec? fromFleet)
    {
        var signal = parsed.GetValue(path) is { Length: > 0 } file ? new(Path.GetFullPath(file)) : fromFleet;
        if (signal is null)
        {
            return Details.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } stray
                ? throw new BadInputException($"{stray.Name} describes a signal, and there is none. Name its file with --signal.")
                : null;
        }

        return signal with
        {
            Reading = reading.Read(parsed, signal.Reading),
            ScaleWatts = Watts(parsed, scale) ?? signal.ScaleWatts,
            BaseWatts = Watts(parsed, baseWatts) ?? signal.BaseWatts,
            Loop = parsed.GetResult(loop) is { Implicit: false } ? parsed.GetValue(loop) : signal.Loop,
        };
    }

    private static Option<string?> Text(string name, string what, string help) => new(name) { Description = help, HelpName = what };

    private static double? Watts(ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is not { } text ? null
        : Quantity.TryParseWatts(text, out var watts, out var reason) ? watts
        : throw new BadInputException($"{option.Name}: {reason}");
}
