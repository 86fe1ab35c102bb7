using System.CommandLine;
using Spectre.Console;

namespace Apportion.Cli;

/// <summary>Shows long work on standard error when that is a terminal, and keeps logs and pipes free of it.</summary>
internal static class ProgressBar
{
    /// <param name="work">Reports the share that is done, from 0 to 1. Each report is also where Ctrl+C stops it.</param>
    public static Task<T> WithProgressAsync<T>(
        this ParseResult parsed, string title, Func<Action<double>, T> work, CancellationToken cancel)
    {
        if (Console.IsErrorRedirected || parsed.InvocationConfiguration.Error != Console.Error)
        {
            return Task.Run(() => work(_ => cancel.ThrowIfCancellationRequested()), cancel);
        }

        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
        return console.Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .StartAsync(context =>
            {
                var bar = context.AddTask(Markup.Escape(title), maxValue: 1);
                return Task.Run(
                    () => work(share =>
                    {
                        cancel.ThrowIfCancellationRequested();
                        bar.Value = share;
                    }),
                    cancel);
            });
    }
}
