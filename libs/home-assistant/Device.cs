using System.Text.Json.Nodes;
using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant;

/// <summary>The fleet or one of its nodes, as Home Assistant sees it.</summary>
/// <param name="Id">A node's id, or <c>fleet</c>.</param>
/// <param name="Problems">What is wrong with it, a sentence each.</param>
internal sealed record Device(
    string Id,
    string Name,
    IReadOnlyList<Entity> Entities,
    Func<FleetReport, bool> IsOnline,
    Func<FleetReport, IEnumerable<string>> Problems)
{
    private const int MaxProblems = 10;

    public IEnumerable<Entity> Counters => Entities.Where(entity => entity.CountedWatts is not null);

    /// <summary>The payload of its state topic.</summary>
    public JsonObject State(FleetReport report)
    {
        var state = new JsonObject
        {
            ["online"] = IsOnline(report),
            ["problems"] = new JsonArray([.. Problems(report).Take(MaxProblems).Select(problem => JsonValue.Create(problem))]),
        };
        foreach (var entity in Entities.Where(entity => entity.State is not null))
        {
            state[entity.Key] = entity.State!(report);
        }

        return state;
    }
}
