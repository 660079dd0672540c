function key(ax, drawn, varargin)
    % KEY  A legend of some lines, whose names stay text.
    if ~isempty(drawn)
        set(legend(ax, drawn, cellstr(get(drawn, 'DisplayName'))), 'Interpreter', 'none', varargin{:});
    end
end
