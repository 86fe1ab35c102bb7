namespace Apportion.Deployment.Tests.Containers;

/// <summary>The engine that answers, if one does, and the images of the Dockerfile in it.</summary>
internal static class DockerEngine
{
    public const string ToolImage = "apportion";
    public const string BrokerImage = "apportion-broker";

    private static readonly Lazy<Task> Images = new(() => ComposeAsync("apportion-build", [], "build"));
    private static readonly Lazy<Task<bool>> HasComposePlugin = new(() => TryAsync("compose", "version"));
    private static readonly Lazy<bool> Answers = new(() => TryAsync("version").GetAwaiter().GetResult());

    /// <summary>Why containers cannot run here, or null.</summary>
    public static string? Missing => Answers.Value ? null : "No Docker engine answers. As root on Debian, scripts/with-docker starts one.";

    /// <summary>Builds them once, as <c>docker compose up</c> would, on the base images that the environment names.</summary>
    public static Task BuildImagesAsync() => Images.Value;

    /// <returns>What it printed.</returns>
    public static async Task<string> ComposeAsync(string project, Dictionary<string, string> variables, params string[] args)
    {
        var (program, lead) = await HasComposePlugin.Value ? ("docker", ["compose"]) : ("docker-compose", Array.Empty<string>());
        await using var compose = new ChildProcess(program, [.. lead, "--project-name", project, .. args], variables, Repository.Root);
        compose.Input.Close();
        return await compose.ExitAsync(TimeSpan.FromMinutes(15)) == 0 ? compose.Output : throw new IOException(compose.ToString());
    }

    private static async Task<bool> TryAsync(params string[] args)
    {
        try
        {
            return (await ChildProcess.RunAsync("docker", args)).ExitCode == 0;
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return false;
        }
    }
}
