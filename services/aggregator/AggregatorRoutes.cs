using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Redundancy;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Aggregator;

internal static class AggregatorRoutes
{
    public static void Map(IEndpointRouteBuilder routes, AggregatorService service)
    {
        routes.MapGet(AggregatorPaths.Fleet, service.ReportAsync).WithSummary("The fleet's status and every node's.");
        routes.MapGet(AggregatorPaths.OpenAdr, service.OpenAdrEventsAsync).WithSummary("The OpenADR events that run or are to come.");
        routes.MapPut(AggregatorPaths.Demand, async (HttpRequest request) => await DemandAsync(await ReadAsync(request)))
            .WithSummary("Sets the demand. The body is a payload of demand/set.");
        routes.MapDelete(AggregatorPaths.Demand, () => DemandAsync([.. "off"u8]))
            .WithSummary("Ends the demand, and those that are scheduled.");
        routes.MapPost(AggregatorPaths.Resume, () => DemandAsync([.. "resume"u8]))
            .WithSummary("Ends the operator's demands, and hands back to whatever lies beneath them.");
        routes.MapPut(AggregatorPaths.Limits, async (HttpRequest request) => await LimitsAsync(await ReadAsync(request)))
            .WithSummary("Narrows the site's limits for a time. The body is a payload of limits/set.");
        routes.MapDelete(AggregatorPaths.Limits, () => LimitsAsync([.. "off"u8]))
            .WithSummary("Lifts the live limits.");

        Task<DemandResult> DemandAsync(byte[] payload) => AskAsync<DemandResult>(service, CommandKind.Demand, payload);

        Task<LimitsResult> LimitsAsync(byte[] payload) => AskAsync<LimitsResult>(service, CommandKind.Limits, payload);
    }

    private static async Task<T> AskAsync<T>(AggregatorService service, CommandKind kind, byte[] payload)
        where T : ICommandResult
    {
        var result = await service.AskAsync(kind, payload);
        return result.Accepted ? (T)result : throw new BadInputException(result.Reason ?? "Refused.");
    }

    /// <summary>Reads one byte past the limit at most, which is enough for the payload to be refused for its size.</summary>
    private static async Task<byte[]> ReadAsync(HttpRequest request)
    {
        var body = new byte[Limits.CommandBytes + 1];
        return body[..await request.Body.ReadAtLeastAsync(
            body, body.Length, throwOnEndOfStream: false, request.HttpContext.RequestAborted)];
    }
}
