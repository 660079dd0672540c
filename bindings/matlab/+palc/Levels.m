function input = Levels(values)
    % LEVELS  An input that is one of some numbers, such as the gauges in stock. See palc.Study.
    values = palc.internal.numbers('values', values, numel(values));
    input = struct('Kind', ['levels' sprintf(' %.17g', values)], 'Bounds', [min([values; NaN]), max([values; NaN])]);
end
