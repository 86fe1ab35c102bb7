using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Apportion.Contracts;
using Apportion.Contracts.Text;

namespace Apportion.Hosting;

/// <summary>What every program's <c>Main</c> does: fills flags from variables, runs the command, and turns a failure into a line.</summary>
public static class CommandRunner
{
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(5);

    /// <summary>Flags are looked up as variables unless their option is listed here, as one that holds for a single call.</summary>
    private static readonly HashSet<Option> FlagsOnly = [];

    /// <summary>Keeps an option from being filled by a variable that was set with another command in mind.</summary>
    public static Option<T> WithoutVariable<T>(this Option<T> option)
    {
        lock (FlagsOnly)
        {
            FlagsOnly.Add(option);
        }

        return option;
    }

    /// <param name="command">A root command, or a service's command to run as a program of its own.</param>
    public static async Task<int> RunAsync(Command command, string[] args, TextWriter? output = null, TextWriter? error = null)
    {
        error ??= Console.Error;
        try
        {
            return await Parse(command as RootCommand ?? AsRoot(command), args).InvokeAsync(new()
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = StopTimeout,
                Output = output ?? Console.Out,
                Error = error,
            });
        }
        catch (Exception failure)
        {
            await error.WriteLineAsync(failure switch
            {
                _ when CommonOptions.Variable("DEBUG") is not null => failure.ToString(),
                BadInputException => failure.Message,
                OperationCanceledException => "Interrupted.",
                _ when ExitCodes.IsExpected(failure) => TextLogFormatter.Flatten(failure.Message),
                _ => $"Internal error: {TextLogFormatter.Flatten(failure.Message)} "
                    + $"({failure.GetType().Name}; APPORTION_DEBUG=1 shows where).",
            });
            return ExitCodes.Of(failure);
        }
    }

    private static RootCommand AsRoot(Command command)
    {
        var root = new RootCommand(command.Description ?? "") { Action = command.Action };
        command.Options.ToList().ForEach(root.Options.Add);
        command.Arguments.ToList().ForEach(root.Arguments.Add);
        root.Validators.AddRange(command.Validators);
        return root;
    }

    private static ParseResult Parse(RootCommand root, string[] args)
    {
        // A value that begins with @ is a value, and not a file of further arguments.
        var plain = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(args.Length == 0 && root.Action is null ? ["--help"] : args, plain);
        RefuseMissingValues(parsed);
        var variables = VariablesFor(parsed);
        if (variables.Count > 0)
        {
            var end = Array.IndexOf(args, "--") is >= 0 and var dashes ? dashes : args.Length;
            parsed = root.Parse([.. args[..end], .. variables.Select(variable => variable.Flag), .. args[end..]], plain);
        }

        if (parsed.Action is not ParseErrorAction)
        {
            return parsed;
        }

        // What follows a word that is not understood is not understood either, so only the first is worth naming.
        if (parsed.UnmatchedTokens is [var unknown, ..])
        {
            var command = parsed.CommandResult.Command;
            var nearest = Spelling.Nearest(unknown, [.. command.Subcommands.Concat<Symbol>(command.Options).Select(known => known.Name)]);
            var remedy = nearest is null ? "See --help." : $"Did you mean '{nearest}'?";
            throw new BadInputException($"{command.Name} does not take {Spelling.Quote(unknown)}. {remedy}");
        }

        var errors = string.Join(' ', parsed.Errors.Select(error => error.Message.TrimEnd('.') + '.').Distinct());
        var origin = variables.Count == 0 ? "" : $" Also read: {string.Join(", ", variables.Select(variable => variable.Name))}.";
        throw new BadInputException(TextLogFormatter.Flatten($"{errors}{origin} See --help."));
    }

    /// <summary>What a script's unset variable leaves: an empty value, or the next flag, which the parser takes for the value.</summary>
    private static void RefuseMissingValues(ParseResult parsed)
    {
        foreach (var given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            if (given.Tokens is [{ Value: "" or ['-', '-', ..] } token, ..])
            {
                throw new BadInputException($"{given.Option.Name} needs a value, and got {Spelling.Quote(token.Value)}. See --help.");
            }
        }
    }

    /// <summary>For each option that was not given, such as <c>--http-port</c>, its variable: <c>APPORTION_HTTP_PORT</c>.</summary>
    private static List<(string Name, string Flag)> VariablesFor(ParseResult parsed)
    {
        lock (FlagsOnly)
        {
            return
            [
                .. from option in parsed.CommandResult.Command.Options
                   where option.Action is null && !FlagsOnly.Contains(option) && parsed.GetResult(option) is null or { Implicit: true }
                   where !option.IsExcluded(parsed)
                   let value = option.VariableValue()
                   where value is not null
                   let word = option.ValueType == typeof(bool) ? value switch { "1" => "true", "0" => "false", _ => value } : value
                   select (CommonOptions.VariablePrefix + CommonOptions.VariableSuffix(option), $"{option.Name}={word}"),
            ];
        }
    }
}
