using System.ComponentModel;
using System.Reflection;
using Microsoft.Extensions.Configuration;

namespace GridResilience.Host.Settings;

/// <summary>
/// Checks that a section has the shape of a settings type. The binder's own checks skip faults inside collections, and quote
/// values, which may be keys.
/// </summary>
internal static class SettingsShape
{
    /// <exception cref="InputException">A name is unknown, or a value is of the wrong kind.</exception>
    public static void Check(IConfigurationSection section, Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (IsValue(type))
        {
            if (section.GetChildren().Any() || !Converts(section.Value!, type)) throw Fault(section, $"must be {Kind(type)}.");
            return;
        }
        if (!string.IsNullOrEmpty(section.Value)) throw Fault(section, "must be a list or a group of settings, not one value.");
        foreach (var child in section.GetChildren())
            Check(child, IsCollection(type) ? type.GenericTypeArguments[^1] : MemberType(child, type));
    }

    private static Type MemberType(IConfigurationSection child, Type owner)
    {
        var members = owner.GetProperties().Where(IsSetting).ToList();
        return members.Find(member => member.Name.Equals(child.Key, StringComparison.OrdinalIgnoreCase))?.PropertyType
            ?? throw Fault(child, $"is unknown. Here there are: {string.Join(", ", members.Select(member => member.Name))}.");
    }

    /// <summary>Options that hold matrices or tables have no form in a configuration.</summary>
    private static bool IsSetting(PropertyInfo property) =>
        property.DeclaringType!.Assembly == typeof(SettingsShape).Assembly
        || (property.CanWrite && IsValue(Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType));

    private static bool IsValue(Type type) => type.IsPrimitive || type.IsEnum || type == typeof(string);

    private static bool IsCollection(Type type) => type.IsGenericType;

    private static bool Converts(string text, Type type)
    {
        if (type.IsEnum) return Enum.GetNames(type).Contains(text, StringComparer.OrdinalIgnoreCase);
        return TypeDescriptor.GetConverter(type).IsValid(text);
    }

    private static string Kind(Type type) => type switch
    {
        { IsEnum: true } => "one of " + string.Join(", ", Enum.GetNames(type)),
        _ when type == typeof(double) => "a number, with a point for decimals",
        _ when type == typeof(bool) => "true or false",
        _ when type == typeof(string) => "one text",
        _ => "a whole number",
    };

    private static InputException Fault(IConfigurationSection section, string fault) =>
        new($"The setting {Log.Printable(section.Path)} {fault}");
}
