namespace Apportion.Contracts.Messages;

/// <summary>Tells a node's neighbours that one connection of one boot has ended.</summary>
public sealed record Goodbye(string Boot, int Connection) : Message
{
    internal override bool IsSound() => BootId.TryParse(Boot, out _) && Connection >= 0;
}
