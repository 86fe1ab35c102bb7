using System.Net.Mime;
using Apportion.Consensus.Demands;
using Apportion.Historian.Queries;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace Apportion.Historian.Http;

/// <summary>The OpenAPI document, made from the routes and the types of their answers.</summary>
internal static class ApiDocument
{
    public static void AddApiDocument(this IServiceCollection services) => services.AddOpenApi(options =>
    {
        options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info.Title = "Apportion";
            return Task.CompletedTask;
        });
        options.AddSchemaTransformer((schema, context, _) =>
        {
            DescribeConverted(schema, context.JsonTypeInfo.Type);
            return Task.CompletedTask;
        });
    });

    public static void Describe<TAnswer>(this RouteHandlerBuilder route, string summary, IReadOnlyList<QueryParameter> parameters) => route
        .WithSummary(summary)
        .WithTags("history")
        .Produces<TAnswer>()
        .ProducesProblem(StatusCodes.Status400BadRequest)
        .ProducesProblem(StatusCodes.Status503ServiceUnavailable)
        .AddOpenApiOperationTransformer((operation, _, _) =>
        {
            var text = new OpenApiSchema { Type = JsonSchemaType.String };
            operation.Parameters =
            [
                .. parameters.Select(parameter => new OpenApiParameter
                {
                    Name = parameter.Name,
                    Description = parameter.Description,
                    In = ParameterLocation.Query,
                    Required = parameter == QueryParameter.Series,
                    Schema = text,
                }),
            ];
            if (parameters.Contains(QueryParameter.Format))
            {
                operation.Responses!["200"].Content![MediaTypeNames.Text.Csv] = new() { Schema = text };
            }

            return Task.CompletedTask;
        });

    /// <summary>The generator cannot see what a converter writes.</summary>
    private static void DescribeConverted(OpenApiSchema schema, Type type)
    {
        var plain = Nullable.GetUnderlyingType(type) ?? type;
        var orNull = plain == type ? 0 : JsonSchemaType.Null;
        if (plain == typeof(double))
        {
            (schema.Type, schema.Pattern) = (JsonSchemaType.Number | orNull, null);
        }
        else if (plain == typeof(DateTimeOffset))
        {
            (schema.Type, schema.Format) = (JsonSchemaType.String | orNull, "date-time");
        }
        else if (plain == typeof(Point))
        {
            (schema.Type, schema.Properties, schema.Required, schema.MinItems, schema.MaxItems) = (JsonSchemaType.Array, null, null, 2, 2);
            schema.Items = new OpenApiSchema { Type = JsonSchemaType.String | JsonSchemaType.Number | JsonSchemaType.Null };
            schema.Description = "A time and a value, which is null where unknown.";
        }
        else if (plain == typeof(FrequencyCurve))
        {
            var number = new OpenApiSchema { Type = JsonSchemaType.Number };
            schema.Type = JsonSchemaType.Array;
            schema.Items = new OpenApiSchema { Type = JsonSchemaType.Array, Items = number, MinItems = 2, MaxItems = 2 };
            schema.Description = "Pairs of hertz and watts.";
        }
    }
}
