using System.Globalization;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Historian.Queries;
using Microsoft.AspNetCore.Http;

namespace Apportion.Historian.Http;

/// <summary>The parameters of one request. An unknown one is refused, or a typing error would silently change the answer.</summary>
internal sealed class QueryArguments
{
    private const string LongCsv = "csv-long";

    private readonly IQueryCollection query;

    public QueryArguments(IQueryCollection query, IReadOnlyList<QueryParameter> known, long nowMs)
    {
        (this.query, NowMs) = (query, nowMs);
        var names = known.Select(parameter => parameter.Name).ToList();
        foreach (var (name, values) in query)
        {
            // Some clients add a parameter _ to get past caches, and some add format=json to every call.
            var harmless = name == "_" || (name == QueryParameter.Format.Name && values == "json");
            if (!harmless && !names.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                var remedy = names.Count > 0 ? Spelling.Suggest(name, names) : "This route takes none.";
                throw new BadInputException($"There is no parameter {Spelling.Quote(name)}. {remedy}");
            }

            if (values.ToString().Any(char.IsControl))
            {
                throw new BadInputException($"{name} has a control character in it. Take it out.");
            }
        }

        Period = Period.Parse(this[QueryParameter.From], this[QueryParameter.To], this[QueryParameter.Tz], nowMs);
        WantsCsv = this[QueryParameter.Format] switch
        {
            null or "json" => false,
            "csv" or LongCsv => true,
            var other => throw new BadInputException($"format {Spelling.Quote(other)} is unknown. Use json or csv, or {LongCsv}."),
        };
    }

    public long NowMs { get; }

    public Period Period { get; }

    public bool WantsCsv { get; }

    /// <summary>Whether each value is to have a row of its own. Cycles and events have that form anyway.</summary>
    public bool WantsLongCsv => this[QueryParameter.Format] == LongCsv;

    public int Limit => Count(QueryParameter.Limit, QueryLimits.Records) ?? 100;

    public int? Points => Count(QueryParameter.Points, QueryLimits.Points);

    /// <summary>Null when missing or empty. A parameter given twice reads as a list.</summary>
    public string? this[QueryParameter parameter] => query[parameter.Name].ToString() is { Length: > 0 } text ? text : null;

    private int? Count(QueryParameter parameter, int most) => this[parameter] switch
    {
        null => null,
        var text when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var n) && n >= 1 && n <= most => n,
        var text => throw new BadInputException($"{parameter.Name} takes a whole number from 1 to {most}, not {Spelling.Quote(text)}."),
    };
}
