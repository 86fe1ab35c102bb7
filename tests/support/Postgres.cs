namespace Apportion.Testing;

/// <summary>A real PostgreSQL server of the tests' own, started when the first test asks for a database.</summary>
public sealed class Postgres : IAsyncDisposable
{
    /// <summary>Has characters that a URL must escape.</summary>
    private const string Password = "s3cret@/:word";

    private readonly TempFolder folder = new();
    private readonly int port = Ports.Free();
    private readonly Lazy<Task> started;
    private int schemas;

    public Postgres() => started = new(CreateAsync);

    /// <summary>Debian keeps the server's programs outside the path.</summary>
    private static string Programs => Directory.Exists("/usr/lib/postgresql")
        ? Path.Combine(Directory.GetDirectories("/usr/lib/postgresql").Max()!, "bin")
        : "";

    /// <summary>The URL of an empty place for a history. A schema is much quicker to make than a database.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        await started.Value;
        var schema = $"test{Interlocked.Increment(ref schemas)}";
        var url = $"postgresql://postgres:{Uri.EscapeDataString(Password)}@127.0.0.1:{port}/postgres?sslmode=disable";
        await RunAsync("psql", "--no-psqlrc", "--command", $"CREATE SCHEMA {schema}", url);
        return $"{url}&search_path={schema}";
    }

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(folder["data/postmaster.pid"]))
        {
            await RunAsync("pg_ctl", "stop", "-D", folder["data"], "-m", "immediate");
        }

        folder.Dispose();
    }

    private async Task CreateAsync()
    {
        var passwordFile = folder.Write("password", Password);
        if (Environment.IsPrivilegedProcess)
        {
            await ChildProcess.RunAsync("chown", ["-R", "nobody", folder.Path]);
        }

        await RunAsync(
            "initdb", "-D", folder["data"], "-U", "postgres", "-A", "scram-sha-256", "--pwfile", passwordFile,
            "-E", "UTF8", "--no-locale", "--no-sync");
        var options = $"-p {port} -h 127.0.0.1 -k ''";
        await RunAsync("pg_ctl", "start", "-D", folder["data"], "-l", folder["log"], "-o", options);
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private async Task RunAsync(string program, params string[] args)
    {
        string[] asUser = Environment.IsPrivilegedProcess ? ["runuser", "-u", "nobody", "--"] : [];
        string[] line = [.. asUser, Path.Combine(Programs, program), .. args];
        var outcome = await ChildProcess.RunAsync(line[0], line[1..], folder: folder.Path);
        if (outcome.ExitCode != 0)
        {
            throw new IOException($"{program} failed: {outcome.Output} {outcome.Error}");
        }
    }
}
