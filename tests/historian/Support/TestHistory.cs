using Apportion.Historian.Recording;
using Apportion.Historian.Retention;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Historian.Tests.Support;

/// <summary>A real database in simulated time: written directly, and read over HTTP.</summary>
internal sealed class TestHistory : IAsyncDisposable
{
    public static readonly DateTimeOffset Start = new(2026, 3, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly RetentionPolicy policy;
    private readonly StoredHistory stored;
    private ServiceHost host = null!;
    private HistoryWriter writer;

    private TestHistory(string location, RetentionPolicy policy)
    {
        (Location, this.policy) = (location, policy);
        Database = Database.Open(location, "test");
        writer = new(Database.OpenWriter(), Clocks, policy);
        stored = new(location, Time);
    }

    public string Location { get; }

    public Database Database { get; }

    public FakeTimeProvider Time { get; } = new(Start);

    public ClockObserver Clocks { get; private set; } = new();

    public Api Api { get; private set; } = null!;

    public static async Task<TestHistory> StartAsync(string location, RetentionPolicy policy)
    {
        var history = new TestHistory(location, policy);
        history.host = await ServiceHost.StartAsync(
            new(NullLoggerFactory.Instance, TimeProvider.System), WebServer.OnFreePort(), [history.stored]);
        history.Api = new(history.host.Url!);
        return history;
    }

    /// <summary>Stores messages in one commit, and moves the clock to a second after the last arrival.</summary>
    public WriteBatch Store(params IEnumerable<ReceivedSamples> messages)
    {
        var all = messages.ToList();
        var now = DateTimeOffset.FromUnixTimeMilliseconds(all.Max(message => message.ArrivalMs) + 1000);
        Time.SetUtcNow(now > Time.GetUtcNow() ? now : Time.GetUtcNow());
        return writer.Store(all);
    }

    /// <summary>A whole round of rolling up and purging.</summary>
    public void Maintain(long? nowMs = null)
    {
        var transactions = 0;
        while (writer.Maintain(nowMs ?? Time.GetUtcNow().ToUnixTimeMilliseconds()))
        {
            Assert.True(++transactions < 10_000, "The round of maintenance does not end.");
        }
    }

    /// <summary>Forgets all that is not in the database.</summary>
    public void Restart(bool trustClock = false)
    {
        writer.Dispose();
        writer = new(Database.OpenWriter(), Clocks = new() { IsOwnClockTrusted = trustClock }, policy);
    }

    public long? Scalar(string sql)
    {
        using var session = Database.OpenReader();
        return session.Scalar(sql);
    }

    public async ValueTask DisposeAsync()
    {
        Api.Dispose();
        await host.DisposeAsync();
        stored.Dispose();
        writer.Dispose();
        Database.Dispose();
    }
}
