using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Text;

namespace Imuforge.Core
{
    /// <summary>
    /// Rows of a table with one header row, whatever the machine's language. A spreadsheet's semicolons or tabs, with
    /// decimal commas, are read too.
    /// </summary>
    internal sealed class CsvTable
    {
        const int MaxRowCharacters = 1 << 16, MaxRowLines = 100;

        readonly TextReader reader;
        readonly char separator;
        readonly List<string> names;
        readonly StringBuilder text = new StringBuilder();
        readonly List<string> ahead = new List<string>();
        List<string> cells;

        public CsvTable(TextReader reader)
        {
            this.reader = reader;
            string header = (ReadRecord() ?? "").TrimStart('\uFEFF');
            separator = ",;\t".OrderByDescending(mark => header.Count(c => c == mark)).First();
            names = Split(header).ConvertAll(name => name.Trim());
        }

        public bool Has(params string[] columns) => columns.All(names.Contains);

        /// <summary>Moves to the next row that is not blank.</summary>
        public bool Next()
        {
            string record;
            do record = ReadRecord(); while (record != null && record.Trim() == "");
            cells = record == null ? null : Split(record);
            return record != null;
        }

        /// <summary>A cell of this row; empty where there is none.</summary>
        public string Text(string column)
        {
            int index = names.IndexOf(column);
            return index >= 0 && index < cells.Count ? Formulas.Restored(cells[index]) : "";
        }

        /// <summary>The cells of this row as numbers, or null where one is not a finite number.</summary>
        public double[] Numbers(string[] columns)
        {
            var values = new double[columns.Length];
            for (int i = 0; i < values.Length; i++)
            {
                string cell = separator == ',' ? Text(columns[i]) : Text(columns[i]).Replace(',', '.');
                bool parsed = double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out values[i]);
                if (!parsed || !(Math.Abs(values[i]) <= Chunks.MaxMagnitude)) return null;
            }
            return values;
        }

        /// <summary>
        /// A line, and those that a quoted cell runs on into. They must make a whole row, so that a stray quote spoils
        /// one row and not the rest.
        /// </summary>
        string ReadRecord()
        {
            if (!HasLine(0)) return null;
            int lines = 1;
            bool isOpen = HasOddQuotes(ahead[0]);
            for (; isOpen && lines < MaxRowLines && HasLine(lines); lines++) isOpen = !HasOddQuotes(ahead[lines]);
            string record = lines == 1 ? ahead[0] : string.Concat(ahead.Take(lines));
            if (lines > 1 && (isOpen || Split(record).Count != names?.Count))
            {
                record = ahead[0];
                lines = 1;
            }
            ahead.RemoveRange(0, lines);
            return record.TrimEnd('\r', '\n');
        }

        static bool HasOddQuotes(string line) => line.IndexOf('"') >= 0 && line.Count(c => c == '"') % 2 == 1;

        /// <summary>Reads the next line, with its ending, if this one is not yet among those ahead.</summary>
        bool HasLine(int index)
        {
            if (index < ahead.Count) return true;
            text.Clear();
            for (int c = 0; c != '\n' && c != '\r' && (c = reader.Read()) >= 0; text.Append((char)c))
                if (text.Length == MaxRowCharacters) throw new InvalidDataException("a row is too long; is it a CSV?");
            if (text.Length > 0) ahead.Add(text.ToString());
            return text.Length > 0;
        }

        List<string> Split(string record)
        {
            var found = new List<string>();
            bool quoted = false;
            text.Clear();
            for (int i = 0; i < record.Length; i++)
            {
                if (record[i] == '"' && quoted && i + 1 < record.Length && record[i + 1] == '"')
                    text.Append(record[i++]);
                else if (record[i] == '"') quoted = !quoted;
                else if (record[i] != separator || quoted) text.Append(record[i]);
                else
                {
                    found.Add(text.ToString());
                    text.Clear();
                }
            }
            found.Add(text.ToString());
            return found;
        }
    }
}
