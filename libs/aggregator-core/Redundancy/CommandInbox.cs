using System.Security.Cryptography;

namespace Apportion.Control.Aggregating.Redundancy;

public enum CommandKind
{
    /// <summary>A payload of <c>demand/set</c>.</summary>
    Demand,

    /// <summary>A payload of <c>limits/set</c>.</summary>
    Limits,
}

/// <param name="SentAt">The earliest that it can have been sent. Null if that is unknown.</param>
/// <param name="Token">Set if somebody waits for the result over HTTP.</param>
internal sealed record Command(CommandKind Kind, byte[] Payload, bool Retained, TimeSpan? SentAt, TimeSpan ArrivedAt, string? Token = null)
{
    public string Digest { get; } = Convert.ToHexStringLower(SHA256.HashData([(byte)Kind, .. Payload]), 0, 8);

    /// <summary>Its connection ended before it was acknowledged, so the broker may send it again.</summary>
    public bool MayComeAgain { get; init; }
}

/// <summary>The commands that have arrived and that no leader is known to have answered, oldest first.</summary>
/// <remarks>
/// A standby hears every command that the leader hears. It keeps each until it holds a state that includes it, so an <c>off</c> that is
/// sent between the leader's death and the takeover is still obeyed.
/// </remarks>
internal sealed class CommandInbox
{
    private const int Capacity = 1024;

    /// <summary>A leader that is still alive this long after a command has answered it, even if its word of that was lost.</summary>
    private static readonly TimeSpan AnswerTime = TimeSpan.FromSeconds(2);

    private readonly List<Command> commands = [];

    public int Count => commands.Count;

    public long Dropped { get; private set; }

    public void Add(Command command)
    {
        if (commands.Count == Capacity)
        {
            commands.RemoveAt(0);
            Dropped++;
        }

        commands.Add(command);
    }

    /// <summary>A command that comes again replaces its first copy, and has waited for as long as that has.</summary>
    public void AddFromBacklog(Command command)
    {
        var index = commands.FindIndex(first => first.MayComeAgain && first.Digest == command.Digest && first.Token == command.Token);
        if (index >= 0)
        {
            command = command with { SentAt = commands[index].SentAt };
            commands.RemoveAt(index);
        }

        Add(command);
    }

    public void Disconnected()
    {
        for (var i = 0; i < commands.Count; i++)
        {
            commands[i] = commands[i] with { MayComeAgain = true };
        }
    }

    /// <summary>Call it for a new claim of the leader, if the state that the claim names is held here.</summary>
    public void ForgetAnswered(IReadOnlyList<string> handled, TimeSpan now)
    {
        foreach (var digest in handled)
        {
            // The leader answers in the broker's order, so all before this one are answered too.
            commands.RemoveRange(0, commands.FindIndex(command => command.Digest == digest) + 1);
        }

        commands.RemoveAll(command => command.SentAt is null || now > command.ArrivedAt + AnswerTime);
    }

    public Command[] TakeAll()
    {
        Command[] all = [.. commands];
        commands.Clear();
        return all;
    }
}
