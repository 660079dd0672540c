function input = distribution(name, first, second)
    % DISTRIBUTION  An input that varies by chance. The library works out its bounds.
    kind = sprintf('%s %.17g %.17g', name, palc.internal.numbers(['the first number of ' name], first, 1), ...
                   palc.internal.numbers(['the second number of ' name], second, 1));
    input = struct('Kind', kind, 'Bounds', [0, 1]);
end
