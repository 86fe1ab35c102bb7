[assembly: AssemblyFixture(typeof(Postgres))]

namespace Apportion.Historian.Tests.Support;

public enum Engine
{
    Sqlite,
    Postgres,
}

/// <summary>The base of tests that run once on each engine.</summary>
public abstract class OnEachEngine(Postgres postgres) : IDisposable
{
    public static TheoryData<Engine> Engines => [Engine.Sqlite, Engine.Postgres];

    protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected async Task<string> NewDatabaseAsync(Engine engine) =>
        engine == Engine.Sqlite ? Folder["history.db"] : await postgres.NewDatabaseAsync();

    private protected async Task<TestHistory> StartHistoryAsync(Engine engine, Retention.RetentionPolicy? policy = null) =>
        await TestHistory.StartAsync(await NewDatabaseAsync(engine), policy ?? new());
}
