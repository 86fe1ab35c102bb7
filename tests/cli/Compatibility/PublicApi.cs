using System.Globalization;
using System.Reflection;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>Lists public types and members, one to a line, with all that a program compiled against them depends on.</summary>
internal static class PublicApi
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    public static IEnumerable<string> Of(Type type) =>
    [
        $"{type}: {KindOf(type)}",
        .. type.GetInterfaces().Where(_ => !type.IsEnum).Select(contract => $"{type}: implements {contract}"),
        .. type.GetFields(Declared).Where(field => field.IsPublic && !field.IsSpecialName).Select(field => $"{type}: {Describe(field)}"),
        .. type.GetMembers(Declared).OfType<MethodBase>().Where(IsVisible).Select(method => $"{type}: {Describe(method)}"),
        .. type.GetProperties(Declared).Where(IsRequired).Select(property => $"{type}: requires {property.Name}"),
    ];

    private static string KindOf(Type type) => type switch
    {
        { IsEnum: true } => "enum",
        { IsValueType: true } => "struct",
        { IsInterface: true } => "interface",
        { IsAbstract: true, IsSealed: true } => "static class",
        { IsAbstract: true } => $"abstract class : {type.BaseType}",
        _ => $"class : {type.BaseType}",
    };

    private static bool IsVisible(MethodBase method) => method.IsPublic || method.IsFamily;

    private static bool IsRequired(PropertyInfo property) =>
        property.CustomAttributes.Any(attribute => attribute.AttributeType.Name == "RequiredMemberAttribute");

    private static string Describe(FieldInfo field) =>
        $"{field.FieldType} {field.Name}{(field.IsLiteral ? $" = {Literal(field.GetRawConstantValue())}" : "")}";

    private static string Describe(MethodBase method)
    {
        var returns = method is MethodInfo info ? $"{info.ReturnType} " : "";
        var isInit = method is MethodInfo setter && setter.ReturnParameter.GetRequiredCustomModifiers().Length > 0;
        var parameters = string.Join(", ", method.GetParameters().Select(Describe));
        return $"{(method.IsStatic ? "static " : "")}{(isInit ? "init " : "")}{returns}{method.Name}({parameters})";
    }

    private static string Describe(ParameterInfo parameter)
    {
        var defaultValue = parameter.HasDefaultValue ? $" = {Literal(parameter.RawDefaultValue)}" : "";
        return $"{(parameter.IsOut ? "out " : "")}{parameter.ParameterType} {parameter.Name}{defaultValue}";
    }

    private static string? Literal(object? value) => value is null ? "default" : Convert.ToString(value, CultureInfo.InvariantCulture);
}
