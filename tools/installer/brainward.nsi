; Built by tools/build_installer.py, which defines VERSION, PAYLOAD and OUT, and writes endings.nsh.
Target amd64-unicode
Name "Brainward ${VERSION}"
OutFile "${OUT}"
RequestExecutionLevel user
SetCompressor zlib
; The folder is not the user's to choose, so that removing it can take nothing of theirs.
InstallDir "$LOCALAPPDATA\Programs\Brainward"

!include MUI2.nsh
!define MUI_ICON "${PAYLOAD}/brainward.ico"
!define MUI_UNICON "${PAYLOAD}/brainward.ico"
!insertmacro MUI_PAGE_LICENSE "${PAYLOAD}/LICENCES.txt"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Brainward"
!define KIND "Software\Classes\Brainward.Recording"
!define PYTHON "$INSTDIR\python\pythonw.exe"
; Isolated from any Python settings of the machine.
!define START "-I -m brainward"
!include "${PAYLOAD}/../endings.nsh"

; A folder whose files are in use cannot be renamed, so nothing is half removed.
!macro RemovePython
    IfFileExists "$INSTDIR\python\*.*" 0 removed
    RMDir /r "$INSTDIR\python.old"
    again:
    ClearErrors
    Rename "$INSTDIR\python" "$INSTDIR\python.old"
    IfErrors 0 renamed
    MessageBox MB_RETRYCANCEL "Brainward is running. Close it first." /SD IDCANCEL IDRETRY again
    Abort
    renamed:
    RMDir /r "$INSTDIR\python.old"
    removed:
!macroend

!macro OpenWith ENDING
    WriteRegStr HKCU "Software\Classes\${ENDING}\OpenWithProgids" "Brainward.Recording" ""
!macroend

!macro ForgetOpenWith ENDING
    DeleteRegValue HKCU "Software\Classes\${ENDING}\OpenWithProgids" "Brainward.Recording"
!macroend

Section
    !insertmacro RemovePython
    SetOutPath "$INSTDIR"
    File /r "${PAYLOAD}/*"
    WriteUninstaller "$INSTDIR\Uninstall.exe"
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\Brainward.lnk" "${PYTHON}" "${START}" "$INSTDIR\brainward.ico"

    WriteRegStr HKCU "${KIND}" "" "EEG recording"
    WriteRegStr HKCU "${KIND}\DefaultIcon" "" "$INSTDIR\brainward.ico"
    WriteRegStr HKCU "${KIND}\Application" "ApplicationName" "Brainward"
    WriteRegStr HKCU "${KIND}\Application" "ApplicationIcon" "$INSTDIR\brainward.ico"
    WriteRegStr HKCU "${KIND}\shell\open\command" "" '"${PYTHON}" ${START} open "%1"'
    !insertmacro EachEnding OpenWith

    WriteRegStr HKCU "${LISTED}" "DisplayName" "Brainward"
    WriteRegStr HKCU "${LISTED}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${LISTED}" "DisplayIcon" "$INSTDIR\brainward.ico"
    WriteRegStr HKCU "${LISTED}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
    WriteRegDWORD HKCU "${LISTED}" "NoModify" 1
    WriteRegDWORD HKCU "${LISTED}" "NoRepair" 1
SectionEnd

; Reviews, montages and settings lie elsewhere, and stay.
Section Uninstall
    !insertmacro RemovePython
    Delete "$INSTDIR\brainward.cmd"
    Delete "$INSTDIR\brainward.ico"
    Delete "$INSTDIR\LICENCES.txt"
    Delete "$INSTDIR\Uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Brainward.lnk"
    DeleteRegKey HKCU "${KIND}"
    DeleteRegKey HKCU "${LISTED}"
    !insertmacro EachEnding ForgetOpenWith
SectionEnd
