namespace Apportion.Contracts;

/// <summary>The user's input is wrong. A command prints the message, which names cause and remedy, and exits with 2.</summary>
public sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
