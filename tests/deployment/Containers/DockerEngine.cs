using System.Security.Cryptography;

namespace Apportion.Deployment.Tests.Containers;

/// <summary>The Docker engine that answers, if one does, with Compose and the images of the Dockerfile.</summary>
internal static class DockerEngine
{
    public const string ToolImage = "apportion";
    public const string BrokerImage = "apportion-broker";

    private static readonly Lazy<Task> Images = new(() => ComposeAsync("apportion-build", [], "build"));
    private static readonly Lazy<Task<string[]?>> ComposeCommand = new(FindComposeAsync);
    private static readonly Lazy<Task<string?>> MissingPart = new(FindMissingPartAsync);

    private static int nextSubnet = RandomNumberGenerator.GetInt32(256);

    /// <summary>Why containers cannot run here, or null.</summary>
    public static string? Missing => MissingPart.Value.GetAwaiter().GetResult();

    /// <summary>Builds the images once, as <c>docker compose up</c> would, on the base images that the environment names.</summary>
    public static Task BuildImagesAsync() => Images.Value;

    /// <returns>The command's standard output.</returns>
    public static async Task<string> ComposeAsync(string project, Dictionary<string, string> variables, params string[] args)
    {
        string[] command = [.. (await ComposeCommand.Value)!, "--project-name", project, .. args];
        await using var compose = new ChildProcess(command[0], command[1..], variables, Repository.Root);
        compose.Input.Close();
        return await compose.ExitAsync(TimeSpan.FromMinutes(15)) == 0 ? compose.Output : throw new IOException(compose.ToString());
    }

    /// <summary>
    /// The first three numbers of a /24 subnet that no network of the engine has, and that this process has not handed out before.
    /// It lies in the range that RFC 2544 reserves for tests.
    /// </summary>
    public static async Task<string> FreeSubnetAsync()
    {
        var networks = (await TryRunAsync("docker", "network", "ls", "--quiet"))!.Split('\n');
        var inUse = (await ChildProcess.RunAsync("docker", ["network", "inspect", .. networks])).Output;
        return Enumerable.Range(0, 256)
            .Select(_ => $"198.18.{Interlocked.Increment(ref nextSubnet) % 256}")
            .First(subnet => !inUse.Contains($"\"{subnet}.", StringComparison.Ordinal));
    }

    private static async Task<string?> FindMissingPartAsync()
    {
        if (await TryRunAsync("docker", "version") is null)
        {
            return "No Docker engine answers. As root on Debian, scripts/with-docker starts one.";
        }

        return await ComposeCommand.Value is null ? "Compose 2 or later is missing." : null;
    }

    // Compose 1 will not do: it creates each container only when its turn comes, which hides faults that users would meet.
    private static async Task<string[]?> FindComposeAsync()
    {
        foreach (var command in (string[][])[["docker", "compose"], ["docker-compose"]])
        {
            var version = await TryRunAsync([.. command, "version", "--short"]);
            if (version is not null && !version.StartsWith("1.", StringComparison.Ordinal))
            {
                return command;
            }
        }

        return null;
    }

    /// <returns>The standard output, or null if the program is missing or fails.</returns>
    private static async Task<string?> TryRunAsync(params string[] command)
    {
        try
        {
            var outcome = await ChildProcess.RunAsync(command[0], command[1..]);
            return outcome.ExitCode == 0 ? outcome.Output : null;
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return null;
        }
    }
}
