using System.Text.RegularExpressions;

namespace Imuforge.Core
{
    /// <summary>Text that a spreadsheet would run is stored behind an apostrophe, as imuforge stores it.</summary>
    internal static class Formulas
    {
        static readonly Regex Risky =
            new Regex(@"\A(?![+-]?[0-9]+(\.[0-9]+)?\z)'*([\t\r\n]|\s*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20])");

        public static string Defused(string text) => Risky.IsMatch(text) ? "'" + text : text;

        public static string Restored(string text) =>
            text.Length > 1 && text[0] == '\'' && Risky.IsMatch(text.Substring(1)) ? text.Substring(1) : text;
    }
}
