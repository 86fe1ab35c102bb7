namespace Apportion.Contracts;

/// <summary>The surroundings are at fault, as with a busy port. A command prints the one-line message and exits with 1.</summary>
public sealed class OperationFailedException(string message, Exception? cause = null) : Exception(message, cause);
