namespace Apportion.Testing;

/// <summary>A real PostgreSQL server of the tests' own, started when the first test asks for a database.</summary>
public sealed class Postgres : IAsyncDisposable
{
    /// <summary>Has characters that a URL must escape.</summary>
    private const string Password = "s3cret@/:word";

    private readonly TempFolder _folder = new();
    private readonly int _port = Ports.Free();
    private readonly Lazy<Task> _started;
    private int _schemas;

    public Postgres() => _started = new(CreateAsync);

    /// <summary>Debian keeps the server's programs outside the path.</summary>
    private static string Programs => Directory.Exists("/usr/lib/postgresql")
        ? Path.Combine(Directory.GetDirectories("/usr/lib/postgresql").Max()!, "bin")
        : "";

    /// <summary>The URL of an empty place for a history. A schema is much quicker to make than a database.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        await _started.Value;
        var schema = $"test{Interlocked.Increment(ref _schemas)}";
        var url = $"postgresql://postgres:{Uri.EscapeDataString(Password)}@127.0.0.1:{_port}/postgres?sslmode=disable";
        await RunAsync("psql", "--no-psqlrc", "--command", $"CREATE SCHEMA {schema}", url);
        return $"{url}&search_path={schema}";
    }

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(_folder["data/postmaster.pid"]))
        {
            await RunAsync("pg_ctl", "stop", "-D", _folder["data"], "-m", "immediate");
        }

        _folder.Dispose();
    }

    private async Task CreateAsync()
    {
        var passwordFile = _folder.Write("password", Password);
        if (Environment.IsPrivilegedProcess)
        {
            await ChildProcess.RunAsync("chown", ["-R", "nobody", _folder.Path]);
        }

        await RunAsync(
            "initdb", "-D", _folder["data"], "-U", "postgres", "-A", "scram-sha-256", "--pwfile", passwordFile,
            "-E", "UTF8", "--no-locale", "--no-sync");
        var options = $"-p {_port} -h 127.0.0.1 -k ''";
        await RunAsync("pg_ctl", "start", "-D", _folder["data"], "-l", _folder["log"], "-o", options);
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private async Task RunAsync(string program, params string[] args)
    {
        string[] asUser = Environment.IsPrivilegedProcess ? ["runuser", "-u", "nobody", "--"] : [];
        string[] line = [.. asUser, Path.Combine(Programs, program), .. args];
        var outcome = await ChildProcess.RunAsync(line[0], line[1..], folder: _folder.Path);
        if (outcome.ExitCode != 0)
        {
            throw new IOException($"{program} failed: {outcome.Output} {outcome.Error}");
        }
    }
}
