using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Hosting;

/// <summary>The flags that name a demand to play, in place of the fleet file's <c>demand</c> or on top of it.</summary>
public sealed class SignalOptions
{
    private readonly ReadingFlags _reading = new();
    private readonly Option<string?> _file = new("--signal") { Description = "A demand schedule or regulation signal to play.", HelpName = "file" };
    private readonly Option<string?> _scale = new("--scale-w") { Description = "The watts that a normalised signal's 1 stands for.", HelpName = "W" };
    private readonly Option<string?> _base = new("--base-w") { Description = "Watts added to every value of the signal.", HelpName = "W" };
    private readonly Option<bool> _loop = new("--loop") { Description = "Play the signal again each time that it ends." };

    private IEnumerable<Option> Details => [_scale, _base, _loop, .. _reading.Options];

    public void AddTo(Command command) => Details.Prepend(_file).ToList().ForEach(command.Options.Add);

    /// <param name="fromFleet">The fleet file's own, whose keys count only while its file does.</param>
    public SignalSpec? Read(ParseResult parsed, SignalSpec? fromFleet)
    {
        var signal = parsed.GetValue(_file) is { Length: > 0 } file ? new(Path.GetFullPath(file)) : fromFleet;
        if (signal is null)
        {
            return Details.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } stray
                ? throw new BadInputException($"{stray.Name} describes a signal, and there is none. Name its file with --signal.")
                : null;
        }

        return signal with
        {
            Reading = _reading.Read(parsed, signal.Reading),
            ScaleWatts = Watts(parsed, _scale) ?? signal.ScaleWatts,
            BaseWatts = Watts(parsed, _base) ?? signal.BaseWatts,
            Loop = parsed.GetResult(_loop) is { Implicit: false } ? parsed.GetValue(_loop) : signal.Loop,
        };
    }

    private static double? Watts(ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is not { } text ? null
        : Quantity.TryParseWatts(text, out var watts, out var reason) ? watts
        : throw new BadInputException($"{option.Name}: {reason}");
}
