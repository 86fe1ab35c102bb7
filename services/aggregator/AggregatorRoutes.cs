using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Aggregator;

internal static class AggregatorRoutes
{
    public static void Map(IEndpointRouteBuilder routes, Func<Task<FleetReport>> report, Func<byte[], Task<DemandResult>> submit)
    {
        routes.MapGet(AggregatorPaths.Fleet, report).WithSummary("The fleet's status and every node's.");
        routes.MapPut(AggregatorPaths.Demand, async (HttpRequest request) => EnsureAccepted(await submit(await ReadAsync(request))))
            .WithSummary("Sets the demand. The body is a payload of demand/set.");
        routes.MapDelete(AggregatorPaths.Demand, async () => EnsureAccepted(await submit("off"u8.ToArray())))
            .WithSummary("Ends the demand, and those that are scheduled.");
    }

    private static DemandResult EnsureAccepted(DemandResult result) =>
        result.Accepted ? result : throw new BadInputException(result.Reason ?? "Refused.");

    /// <summary>Reads one byte past the limit at most, which is enough for the demand to be refused for its size.</summary>
    private static async Task<byte[]> ReadAsync(HttpRequest request)
    {
        var body = new byte[Limits.CommandBytes + 1];
        return body[..await request.Body.ReadAtLeastAsync(
            body, body.Length, throwOnEndOfStream: false, request.HttpContext.RequestAborted)];
    }
}
