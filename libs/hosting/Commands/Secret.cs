using Apportion.Contracts;

namespace Apportion.Hosting;

/// <summary>Secrets come from files and variables, never from flags, which every user of a machine can list.</summary>
public static class Secret
{
    public static string FromFile(string path, string what)
    {
        try
        {
            return File.ReadAllText(path).TrimEnd('\r', '\n') is { Length: > 0 } secret
                ? secret
                : throw new BadInputException($"{path} should hold the {what}, but is empty.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"Cannot read the {what}: {failure.Message}", failure);
        }
    }

    public static string FromVariable(string name, string what) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } secret
            ? secret
            : throw new BadInputException($"The variable {name} should hold the {what}, but is not set.");
}
