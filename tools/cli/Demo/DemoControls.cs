using Apportion.Brokers.Faults;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Cli.Demo;

/// <summary>The routes under <c>/api/demo</c>, which stop a node, cut a link and add delay. Each answers with what is broken now.</summary>
internal sealed class DemoControls(Fleet fleet, IReadOnlyDictionary<string, StoppableService> nodes, FaultPlan faults) : Service, IHasRoutes
{
    private const string EveryLink = "*";
    private const int MaxDelayMs = 10_000;

    private readonly Lock gate = new();

    private readonly List<(string A, string B)> links =
    [
        .. from node in fleet.Nodes
           from other in node.Neighbours.Order(StringComparer.Ordinal)
           where string.CompareOrdinal(node.Id, other) < 0
           select (node.Id, other),
    ];

    public override string Name => "demo";

    private FaultSpec Everywhere =>
        faults.Current.LastOrDefault(fault => fault is { Link: EveryLink, Period.IsAlways: true }) ?? new(EveryLink);

    private IEnumerable<string> CutLinks =>
        links.Where(link => faults.On(link.A, link.B) is { Cut: true } || faults.On(link.B, link.A) is { Cut: true }).Select(NameOf);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.CompletedTask;

    public void MapRoutes(IEndpointRouteBuilder routes)
    {
        var demo = routes.MapGroup("/api/demo").ExcludeFromDescription();
        demo.MapGet("", () => Change(() => { }));
        demo.MapPut("/stopped/{id}", (string id) => Change(() => nodes[fleet.Node(id).Id].Stopped = true));
        demo.MapDelete("/stopped/{id}", (string id) => Change(() => nodes[fleet.Node(id).Id].Stopped = false));
        demo.MapPut("/cut/{a}/{b}", (string a, string b) => Change(() => SetCut(Link(a, b), true)));
        demo.MapDelete("/cut/{a}/{b}", (string a, string b) => Change(() => SetCut(Link(a, b), false)));
        demo.MapPut("/delay/{milliseconds}", (string milliseconds) => Change(() => Delay(milliseconds)));
        demo.MapDelete("/faults", () => Change(HealAll));
    }

    private static string NameOf((string A, string B) link) => $"{link.A}/{link.B}";

    private IResult Change(Action change)
    {
        lock (gate)
        {
            change();
            return Results.Ok(new
            {
                Nodes = fleet.Nodes.Select(node => node.Id),
                Links = links.Select(NameOf),
                Stopped = nodes.Where(node => node.Value.Stopped).Select(node => node.Key).ToList(),
                Cut = CutLinks.ToList(),
                Everywhere.DelayMs,
            });
        }
    }

    private string Link(string a, string b) =>
        links.Contains((a, b)) ? NameOf((a, b))
        : links.Contains((b, a)) ? NameOf((b, a))
        : throw new BadInputException($"There is no link between {Spelling.Quote(a)} and {Spelling.Quote(b)}.");

    private void SetCut(string link, bool cut) => faults.Set(Everywhere with { Link = link, Cut = cut });

    private void Delay(string milliseconds)
    {
        if (!int.TryParse(milliseconds, out var delay) || delay is < 0 or > MaxDelayMs)
        {
            throw new BadInputException($"A delay is a whole number of milliseconds from 0 to {MaxDelayMs}.");
        }

        // A fault on every link replaces all the others, so the cuts are set again. One that was to end still does.
        var cut = links.Concat(links.Select(link => (A: link.B, B: link.A)))
            .Select(way => (Link: $"{way.A}>{way.B}", Fault: faults.On(way.A, way.B)))
            .Where(way => way.Fault is { Cut: true })
            .Select(way => (way.Link, Left: way.Fault!.Period.Until - faults.Now))
            .ToList();
        faults.Set(Everywhere with { DelayMs = delay, Cut = false });
        cut.ForEach(way => faults.Set(Everywhere with { Link = way.Link, Cut = true, Period = new(TimeSpan.Zero, way.Left) }));
    }

    private void HealAll()
    {
        faults.Set(new(EveryLink));
        foreach (var node in nodes.Values)
        {
            node.Stopped = false;
        }
    }
}
