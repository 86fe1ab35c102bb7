using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;
using Apportion.Control.Aggregating.Redundancy;
using Apportion.Hosting;
using Apportion.OpenAdr;
using Apportion.OpenAdr.Http;
using Apportion.OpenAdr.Reports;

namespace Apportion.Aggregator;

/// <summary>Gives a <see cref="Ven"/> its server and its disk, and hands what the events ask to the aggregator.</summary>
/// <remarks>Each aggregator polls for itself, so a standby knows the events too. Only the leader reports.</remarks>
internal sealed class VenHost : IDisposable
{
    /// <summary>A long queue of reports must not hold up the next poll.</summary>
    private const int ReportsPerPoll = 20;

    /// <summary>An end on the wall clock that moves by less than this in uptime has not been moved by a step of the clock.</summary>
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan StoreRetryDelay = TimeSpan.FromSeconds(5);

    private readonly OpenAdrSpec spec;
    private readonly bool hasMeter;
    private readonly string path;
    private readonly AggregatorInstance instance;
    private readonly ControlLoop loop;
    private readonly TimeProvider time;
    private readonly Ven ven;
    private readonly VtnClient client;
    private UtilityRequest followed;
    private TimeSpan retryStoreAt = TimeSpan.MaxValue;
    private volatile string? serverProblem;
    private volatile string? diskProblem;

    /// <exception cref="Contracts.BadInputException">The secret or the file of authorities cannot be read.</exception>
    public VenHost(Fleet fleet, OpenAdrSpec spec, string directory, AggregatorInstance instance, ControlLoop loop, TimeProvider time)
    {
        (this.spec, this.instance, this.loop, this.time) = (spec, instance, loop, time);
        hasMeter = fleet.Grid.Meter is not null;
        path = Path.Combine(directory, $"{fleet.Name}.openadr.json");
        ven = new Ven(spec, Controller.Journal);
        ReadSecret();
        client = new VtnClient(spec, ReadSecret, time);
    }

    public IEnumerable<string?> Problems => [serverProblem, diskProblem];

    private AggregatorController Controller => instance.Controller;

    private Instant Now => new(loop.Uptime, time.GetUtcNow());

    /// <summary>Call it before the loop runs, so that the first lease already follows the stored events.</summary>
    public void Restore()
    {
        try
        {
            if (!File.Exists(path) || ven.TryRestore(File.ReadAllBytes(path)))
            {
                return;
            }
        }
        catch (Exception error) when (DurableFile.IsFailure(error))
        {
            // The server has the events too, so a file that cannot be read is no worse than one that is damaged.
        }

        Note(EventKinds.StateDamaged, $"The stored OpenADR events are lost until the server answers. {DurableFile.SetAside(path)}");
    }

    public IReadOnlyList<OpenAdrEvent> Upcoming() => ven.Upcoming(time.GetUtcNow());

    /// <returns>When to call it again.</returns>
    public TimeSpan Advance(Instant now)
    {
        var siteWatts = Ven.SiteWatts(Controller.Status, hasMeter, Controller.HearsAllNodes(now.Uptime));
        ven.Advance(now, siteWatts, isObeyed: !Controller.HasOperatorDemand);
        var demand = ven.Demand;
        var endAt = demand.Until is { } until ? now.UptimeAt(until) : (TimeSpan?)null;
        var isSameEnd = (endAt - followed.EndAt)?.Duration() < ClockTolerance;
        var request = new UtilityRequest(
            demand.Watts, isSameEnd ? followed.EndAt : endAt, demand.IsFollowed, new(demand.ExportLimitWatts, demand.ImportLimitWatts));
        if (request != followed)
        {
            followed = request;
            Controller.Follow(request, now.Uptime);
        }

        return now.UptimeAt(ven.NextChange);
    }

    /// <param name="evenUnchanged">At a stop, for the measurement that is running.</param>
    public async ValueTask StoreAsync(bool evenUnchanged = false)
    {
        if (!evenUnchanged && !ven.HasChanged && loop.Uptime < retryStoreAt)
        {
            return;
        }

        try
        {
            var state = ven.TakeState();
            await Task.Run(() => DurableFile.Replace(path, state));
            retryStoreAt = TimeSpan.MaxValue;
            diskProblem = null;
        }
        catch (Exception error) when (DurableFile.IsFailure(error))
        {
            var problem = $"Cannot store the OpenADR events, so a restart would lose them until the server answers: {error.Message}";
            if (diskProblem is null)
            {
                Note(EventKinds.StateUnsaved, problem);
            }

            retryStoreAt = loop.Uptime + StoreRetryDelay;
            diskProblem = problem;
        }
    }

    /// <param name="ending">Stops it, and is cancelled if it fails, so that the aggregator does not run on without its events.</param>
    public async Task PollAsync(CancellationTokenSource ending)
    {
        var stopping = ending.Token;
        using var timer = new PeriodicTimer(spec.Poll, time);
        try
        {
            do
            {
                var problem = await ExchangeAsync(stopping);
                loop.Post(() => SetServerProblem(problem));
            }
            while (await timer.WaitForNextTickAsync(stopping));
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // Being stopped is the usual way out.
        }
        finally
        {
            await ending.CancelAsync();
        }
    }

    public void Dispose() => client.Dispose();

    private string ReadSecret() => spec.SecretFile is { } file
        ? Secret.FromFile(file, "OpenADR client secret")
        : Secret.FromVariable(spec.SecretVariable!, "OpenADR client secret");

    /// <returns>What went wrong, or null.</returns>
    private async Task<string?> ExchangeAsync(CancellationToken cancel)
    {
        try
        {
            var listing = await client.PollAsync(cancel);
            loop.Post(() => ven.Apply(listing, Now));
            for (var sent = 0; sent < ReportsPerPoll && await NextReportAsync(cancel) is { } report; sent++)
            {
                await SendAsync(report, cancel);
            }

            return listing.IsWhole ? null : $"The OpenADR server at {spec.Url} lists its events only in part, so none counts as cancelled.";
        }
        catch (VtnException error)
        {
            return $"The OpenADR server at {spec.Url} failed: {error.Message}. The events that are known run on.";
        }
    }

    private Task<VenReport?> NextReportAsync(CancellationToken cancel)
    {
        var next = new TaskCompletionSource<VenReport?>(TaskCreationOptions.RunContinuationsAsynchronously);
        loop.Post(() =>
        {
            if (instance.Election.Role == AggregatorRole.Standby)
            {
                // A report that is due at a takeover may be sent twice, which is better than never.
                ven.SkipReports(dueBy: time.GetUtcNow() - spec.Poll - Election.TakeoverTime);
            }

            next.SetResult(instance.IsActive ? ven.NextReport(Now) : null);
        });
        return next.Task.WaitAsync(cancel);
    }

    private async Task SendAsync(VenReport report, CancellationToken cancel)
    {
        try
        {
            await client.SendAsync(report, cancel);
        }
        catch (VtnException error) when (error.IsRejection)
        {
            loop.Post(() => Note(EventKinds.OpenAdrFault, $"A report for OpenADR event {report.EventId} was refused: {error.Message}."));
        }

        loop.Post(() => ven.Reported(report));
    }

    private void SetServerProblem(string? problem)
    {
        if (problem is not null && problem != serverProblem)
        {
            Note(EventKinds.OpenAdrFault, problem);
        }
        else if (problem is null && serverProblem is not null)
        {
            Note(EventKinds.OpenAdrRecovered, "The OpenADR server answers again.");
        }

        serverProblem = problem;
    }

    private void Note(string kind, string text) => Controller.Journal.Note(kind, text, loop.Uptime);
}
