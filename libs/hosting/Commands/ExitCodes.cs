using Apportion.Contracts;

namespace Apportion.Hosting;

public static class ExitCodes
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    internal static int Of(Exception failure) => failure is BadInputException ? BadInput : Failed;

    /// <summary>Whether the failure's message tells a user what to do. Any other is a defect, and its stack matters.</summary>
    internal static bool IsExpected(Exception failure) =>
        failure is BadInputException or OperationFailedException or IOException or UnauthorizedAccessException
            or OperationCanceledException;
}
