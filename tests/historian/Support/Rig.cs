using Apportion.Historian.Recording;
using Apportion.Historian.Retention;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Historian.Tests.Support;

/// <summary>A real database in simulated time: written directly, and read over HTTP.</summary>
internal sealed class Rig : IAsyncDisposable
{
    public static readonly DateTimeOffset Start = new(2026, 3, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly RetentionPolicy policy;
    private readonly StoredHistory stored;
    private ServiceHost host = null!;
    private Archive archive;

    private Rig(string location, RetentionPolicy policy)
    {
        (Location, this.policy) = (location, policy);
        Database = Database.Open(location, "test");
        archive = new(Database.OpenWriter(), Witnesses, policy);
        stored = new(location, Time);
    }

    public string Location { get; }

    public Database Database { get; }

    public FakeTimeProvider Time { get; } = new(Start);

    public Witnesses Witnesses { get; private set; } = new();

    public Api Api { get; private set; } = null!;

    public static async Task<Rig> StartAsync(string location, RetentionPolicy policy)
    {
        var rig = new Rig(location, policy);
        rig.host = await ServiceHost.StartAsync(new(NullLoggerFactory.Instance, TimeProvider.System), WebServer.OnFreePort(), [rig.stored]);
        rig.Api = new(rig.host.Url!);
        return rig;
    }

    /// <summary>Stores messages in one commit, and moves the clock to a second after the last arrival.</summary>
    public Batch Store(params IEnumerable<Received> messages)
    {
        var all = messages.ToList();
        var now = DateTimeOffset.FromUnixTimeMilliseconds(all.Max(message => message.ArrivalMs) + 1000);
        Time.SetUtcNow(now > Time.GetUtcNow() ? now : Time.GetUtcNow());
        return archive.Store(all);
    }

    /// <summary>A whole round of rolling up and purging.</summary>
    public void KeepUp()
    {
        var spells = 0;
        while (archive.KeepUp(Time.GetUtcNow().ToUnixTimeMilliseconds()))
        {
            Assert.True(++spells < 10_000, "The round of upkeep does not end.");
        }
    }

    /// <summary>Forgets all that is not in the database.</summary>
    public void Restart()
    {
        archive.Dispose();
        archive = new(Database.OpenWriter(), Witnesses = new(), policy);
    }

    public long? Number(string sql)
    {
        using var session = Database.OpenReader();
        return session.Number(sql);
    }

    public async ValueTask DisposeAsync()
    {
        Api.Dispose();
        await host.DisposeAsync();
        stored.Dispose();
        archive.Dispose();
        Database.Dispose();
    }
}
